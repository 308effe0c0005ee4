import { html, render } from "lit";
import { BRAND } from "../../brand.js";

type Values = Record<string, string>;

/** The names and the box, for the snippets. */
export interface Design {
  provider: string;
  clientId: string;
  look: Values;
  behaviour: Values;
  width: number;
  height: number;
  hasOwnWidth: boolean;
}

/** HTML, JSX and Vue templates all read these entities. */
const escape = (text: string): string => text.replace(/[&"<>]/g, (character) => `&#${character.charCodeAt(0)};`);

const attributes = (values: Values): string =>
  Object.entries(values)
    .map(([name, value]) => (value ? `${name}="${escape(value)}"` : name))
    .join(" ");

const vueNotes = (script: string): string => `<!-- In index.html: ${script} -->
<!-- In the compiler's options: isCustomElement: (tag) => tag === "fedcm-button" -->`;

function inReact(provider: string, values: [string, string][], parameters: string, end: string): string {
  const props = values.map(([name, value]) => [
    name.replace(/-(.)/g, (_, letter: string) => letter.toUpperCase()),
    value,
  ]);
  return `import { FedcmButton } from "fedcm-button/react";

export function SignIn(${parameters}) {
  return (
    <FedcmButton src="${provider}/button/embed.js" ${attributes(Object.fromEntries(props))}${end}
  );
}`;
}

function snippetsFor({ provider, clientId, look, behaviour, width, height, hasOwnWidth }: Design): Values {
  const script = `<script async src="${provider}/button/embed.js"></script>`;
  const own = Object.entries({ "client-id": clientId, ...look, ...behaviour }).filter(
    ([name]) => name !== "auth-nonce",
  );
  const all = attributes({ ...Object.fromEntries(own), ...(hasOwnWidth && { style: `width: ${width}px` }) });
  const reactStyle = hasOwnWidth ? ` style={{ width: ${width} }}` : "";
  const frameUrl = `${provider}/button/frame?${new URLSearchParams({ client_id: clientId, ...look })}`;
  const link = '<a href="/login">Sign in</a>';
  const handingOff = "hand-off" in behaviour && {
    Script: `${script}\n<fedcm-button ${all}>\n  ${link}\n</fedcm-button>`,
    React: inReact(provider, own, "", `${reactStyle}>\n      ${link}\n    </FedcmButton>`),
    Vue: `${vueNotes(script)}\n<template>\n  <fedcm-button ${all}>${link}</fedcm-button>\n</template>`,
  };
  return {
    Script: `${script}
<fedcm-button ${all} auth-nonce="NONCE_FROM_YOUR_SERVER"></fedcm-button>`,
    "Bare iframe": `<iframe src="${frameUrl.replaceAll("&", "&amp;")}" title="Sign in with ${BRAND.name}"
        allow="identity-credentials-get" width="${width}" height="${height}" style="border:0"></iframe>`,
    React: inReact(
      provider,
      own,
      "{ getNonce, onToken }",
      `${reactStyle}\n      getNonce={getNonce} onCredential={({ token }) => onToken(token)} />`,
    ),
    Vue: `${vueNotes(script)}
<script setup>
defineProps(["nonce"]);
defineEmits(["token"]);
</script>

<template>
  <fedcm-button ${all} :auth-nonce="nonce"
    @fedcm-credential="$emit('token', $event.detail.token)" />
</template>`,
    ...handingOff,
  };
}

let chosen = "Script";

export function showSnippets(design: Design, note = ""): void {
  const snippets = snippetsFor(design);
  const choose = (name: string): void => {
    chosen = name;
    showSnippets(design);
  };
  const copy = (): Promise<void> =>
    navigator.clipboard.writeText(snippets[chosen]!).then(
      () => showSnippets(design, "Copied"),
      () => showSnippets(design, "Select the code to copy it"),
    );
  render(
    html`<div class="row">
        ${Object.keys(snippets).map(
          (name) => html`<button aria-pressed=${name === chosen} @click=${() => choose(name)}>${name}</button>`,
        )}
        <span class="muted note" aria-live="polite">${note}</span>
        <button class="primary" @click=${copy}>Copy</button>
      </div>
      <pre>${snippets[chosen]}</pre>`,
    document.querySelector<HTMLElement>("#snippets")!,
  );
}
