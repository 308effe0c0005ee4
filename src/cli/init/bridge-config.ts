// Writes bridge.json, with a comment on each choice.
import type { Choice, Settings } from "./checks.js";
import type { Site } from "./options.js";

/** Everything that `init` has been told or has worked out. */
export interface Plan {
  /** The origin that serves the button. */
  origin: string;
  basePath: string;
  brandName: string;
  issuer: string;
  clientId: string;
  sites: Site[];
  /** The operator has said that every site is their own. */
  areSitesOwn: boolean;
  /** Further keys of `bridge`. */
  settings: Settings;
}

/** An object whose keys each get a comment. */
class Commented {
  constructor(readonly choices: Record<string, Choice | undefined>) {}
}

function render(value: unknown, indent: string): string {
  const inner = `${indent}  `;
  if (Array.isArray(value) && value[0] instanceof Commented) {
    return `[\n${value.map((item) => inner + render(item, inner)).join(",\n")}\n${indent}]`;
  }
  if (!(value instanceof Commented)) return JSON.stringify(value);
  const lines = Object.entries(value.choices).flatMap(([key, choice]) =>
    choice
      ? `${inner}// ${choice.why.replaceAll("\n", `\n${inner}// `)}\n${inner}${JSON.stringify(key)}: ${render(choice.value, inner)}`
      : [],
  );
  return `{\n${lines.join(",\n")}\n${indent}}`;
}

export const configUrlOf = ({ origin, basePath }: Plan): string => `${origin}${basePath}/fedcm.json`;

const FIRST_PARTY: Choice = {
  value: true,
  why:
    "You said that this site is your own.\n" +
    "Its button shows the name, email and picture of whoever is logged in, even if they have never used it.\n" +
    "The page cannot read them. Remove this line if someone else runs the site.",
};

const clientEntry = ({ id, origins, initiateLoginUri }: Site, firstParty: Choice | undefined): Commented =>
  new Commented({
    id: { value: id, why: "What the site writes in client-id." },
    origins: { value: origins, why: "Only pages on these origins may show the button." },
    firstParty,
    initiateLoginUri: initiateLoginUri
      ? { value: initiateLoginUri, why: "The site's login route, for a button that wraps no link." }
      : undefined,
  });

export function bridgeConfig(plan: Plan): string {
  const bridge = new Commented({
    issuer: { value: plan.issuer, why: "Exactly as the discovery document has it." },
    clientId: { value: plan.clientId, why: "The bridge's own client. Its secret is in FEDCM_BRIDGE_CLIENT_SECRET." },
    ...plan.settings,
  });
  const config = new Commented({
    basePath: { value: plan.basePath, why: "The bridge's routes. The provider's session cookie must reach this path." },
    configURL: {
      value: configUrlOf(plan),
      why: "FedCM's config file. It is under basePath, so that one route serves both.",
    },
    brand: {
      value: { name: plan.brandName },
      why: 'The button says "Sign in with" this name. You can add a logo, a color, and an icon for the dialog.',
    },
    personalizeWithCookies: {
      value: true,
      why:
        "The bridge asks for a new session's name inside a page view, so a click seldom needs the browser's dialog.\n" +
        "The name also shows in browsers without FedCM. The bridge then sees which site a visitor is on before any click.",
    },
    bridge: { value: bridge, why: "How the bridge asks who is logged in, and confirms that they still are." },
    clients: {
      value: plan.sites.map((site) => clientEntry(site, plan.areSitesOwn ? FIRST_PARTY : undefined)),
      why:
        "The sites that may use the button. Each shows the name once the visitor has signed in by the button there.\n" +
        'With "firstParty": true, a site of your own shows it on the first view. That works on other domains too,\n' +
        "in Chromium with third-party cookies allowed.",
    },
  });
  return `${render(config, "")}\n`;
}
