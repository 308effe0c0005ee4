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
}

/** HTML, JSX and Vue templates all read these entities. */
const escape = (text: string): string => text.replace(/[&"<>]/g, (character) => `&#${character.charCodeAt(0)};`);

const attributes = (values: Values): string =>
  Object.entries(values)
    .map(([name, value]) => (value ? `${name}="${escape(value)}"` : name))
    .join(" ");

function snippetsFor({ provider, clientId, look, behaviour, width, height }: Design): Values {
  const script = `<script async src="${provider}/button/embed.js"></script>`;
  const own = Object.entries({ "client-id": clientId, ...look, ...behaviour }).filter(
    ([name]) => name !== "auth-nonce",
  );
  const all = attributes(Object.fromEntries(own));
  const frameUrl = `${provider}/button/frame?${new URLSearchParams({ client_id: clientId, ...look })}`;
  return {
    Script: `${script}
<fedcm-button ${all} auth-nonce="NONCE_FROM_YOUR_SERVER"></fedcm-button>`,
    "Bare iframe": `<iframe src="${frameUrl.replaceAll("&", "&amp;")}" title="Sign in with ${BRAND.name}"
        allow="identity-credentials-get" width="${width}" height="${height}" style="border:0"></iframe>`,
    React: `export function SignIn({ nonce, onToken }) {
  return (
    <>
      ${script}
      <fedcm-button ${all} auth-nonce={nonce}
        onfedcm-credential={(event) => onToken(event.detail.token)} />
    </>
  );
}`,
    Vue: `<!-- In index.html: ${script} -->
<!-- In the compiler's options: isCustomElement: (tag) => tag === "fedcm-button" -->
<script setup>
defineProps(["nonce"]);
defineEmits(["token"]);
</script>

<template>
  <fedcm-button ${all} :auth-nonce="nonce"
    @fedcm-credential="$emit('token', $event.detail.token)" />
</template>`,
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
