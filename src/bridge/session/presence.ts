// Whether anyone at all is logged in, around a logout. `identify` says "nobody" of anyone whom it cannot name.
import type { Problem } from "../problems.js";
import type { BridgeRequest } from "../request.js";
import { askForPresence, type Presence } from "./ask.js";
import { readSession } from "./checks.js";
import { sessionValues } from "./stored.js";

const [NOBODY, MAYBE_SOMEONE]: [Presence, Presence] = [{ is: "nobody" }, { is: "maybe-someone" }];

/** A token's end proves nothing here, as a provider may revoke it for a visitor who chooses to stay logged in. */
async function askProvider(request: BridgeRequest, options: { withIdToken?: boolean }): Promise<Presence> {
  const { frameLogin, check } = request.bridge.provider;
  if (check.by === "url" && !(await readSession(request, check, "login"))) return NOBODY;
  if (frameLogin === "off" || (check.by === "url" && !options.withIdToken)) return MAYBE_SOMEONE;
  const presence = await askForPresence(request, options);
  return check.by === "url" && presence.is === "nobody" ? MAYBE_SOMEONE : presence;
}

/** For a request that the visitor sees as a page. */
export async function findPresence(request: BridgeRequest, options: { withIdToken?: boolean } = {}): Promise<Presence> {
  const { bridge, http } = request;
  const { sessionCookie, cookieSameSite, cookiePath = "/" } = bridge.provider;
  const isKeptBack = cookieSameSite === "Strict" && http.header("sec-fetch-site") === "cross-site";
  if (!sessionCookie || isKeptBack || !http.path.startsWith(cookiePath)) return MAYBE_SOMEONE;
  if (!sessionValues(request).length) return NOBODY;
  return askProvider(request, options).catch((problem: Problem) => {
    const effect = "Around a logout, the bridge could not tell whether anyone is logged in";
    bridge.log.warn({ effect, problem, topic: `presence ${problem.code}` }, http);
    return MAYBE_SOMEONE;
  });
}
