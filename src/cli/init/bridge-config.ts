// Writes bridge.json, with a comment on each choice.
import { isSameSite } from "../../bridge/domains.js";
import type { Choice } from "./providers.js";

export interface Site {
  id: string;
  origins: string[];
  initiateLoginUri?: string | undefined;
}

/** Everything that `init` has been told or has worked out. */
export interface Plan {
  /** The origin that serves the button. */
  origin: string;
  basePath: string;
  brandName: string;
  issuer: string;
  clientId: string;
  sites: Site[];
  /** Further keys of `bridge`. */
  settings: Record<string, Choice>;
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

const clientEntry = ({ id, origins, initiateLoginUri }: Site, plan: Plan): Commented =>
  new Commented({
    id: { value: id, why: "What the site writes in client-id." },
    origins: {
      value: origins,
      why: "Only pages on these origins may show the button. It is first-party only if all are on the provider's domain.",
    },
    firstParty: origins.every((origin) => isSameSite(new URL(origin), new URL(plan.origin)))
      ? {
          value: true,
          why:
            "This site shares the provider's domain, so it is taken to be your own. Its button shows the name, email\n" +
            "and picture of whoever is logged in, even if they have never used it. The page cannot read them.\n" +
            "Remove this line if someone else runs the site.",
        }
      : undefined,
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
        "The name shows on the first view, and in browsers without FedCM, wherever the frame gets the provider's cookies.\n" +
        "The bridge then sees which site a visitor is on before any click, and logs in once for each session.",
    },
    bridge: { value: bridge, why: "How the bridge learns who is logged in, and checks that they still are." },
    clients: { value: plan.sites.map((site) => clientEntry(site, plan)), why: "The sites that may use the button." },
  });
  return `${render(config, "")}\n`;
}
