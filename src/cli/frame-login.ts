// Finds out how the bridge can ask a provider who is logged in, by making its authorization request with no cookie.
// `init` and the doctor both go by it.
import type { FrameLogin } from "../bridge/settings.js";

export interface FrameLoginFinding {
  suits: FrameLogin;
  /** A sentence that says what the provider did. */
  reason: string;
}

export interface Probe {
  /** An authorization request of the bridge's, without `prompt`. */
  request: URL;
  hasLoginApp: boolean;
  /** Makes one request, and resolves with where it redirects, if it does. */
  redirectOf: (url: URL) => Promise<URL | undefined>;
}

const MAX_REDIRECTS = 5;

const off = (reason: string): FrameLoginFinding => ({ suits: "off", reason });

const callbackOf = (request: URL): URL => new URL(request.searchParams.get("redirect_uri")!);

/** Hydra keeps each login apart from the others, but the visitor's cookies go to no other origin. */
async function findLoginApp({ request, redirectOf }: Probe): Promise<FrameLoginFinding> {
  const app = await redirectOf(request);
  if (!app?.searchParams.has("login_challenge"))
    return {
      suits: "plain",
      reason: "The provider did not lead to its login app, so it probably lacks the bridge's client.",
    };
  if (app.origin !== request.origin) return off(`The login app is on ${app.origin}, where the bridge sends no cookie.`);
  return { suits: "plain", reason: "The login app is on the provider's own origin." };
}

/** A provider that answers at once has shown no login page, and so has kept no request to resume after a password. */
async function tryPromptNone({ request, redirectOf }: Probe): Promise<FrameLoginFinding> {
  const { origin, pathname } = callbackOf(request);
  let url: URL | undefined = new URL(request);
  url.searchParams.set("prompt", "none");
  for (let count = 0; url?.origin === origin && url.pathname !== pathname && count < MAX_REDIRECTS; count++)
    url = await redirectOf(url);
  const isAnswered = url?.origin === origin && url.pathname === pathname;
  if (isAnswered && url!.searchParams.get("error") === "login_required")
    return { suits: "prompt-none", reason: "The provider answers prompt=none with login_required." };
  return off("The provider did not answer prompt=none with login_required, or lacks the bridge's client.");
}

export async function findFrameLogin(probe: Probe): Promise<FrameLoginFinding> {
  const { origin } = probe.request;
  if (origin !== callbackOf(probe.request).origin)
    return off(`The authorization endpoint is on ${origin}, where the bridge sends no cookie.`);
  return probe.hasLoginApp ? findLoginApp(probe) : tryPromptNone(probe);
}
