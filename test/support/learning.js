// A bridge that asks its provider inside a page view, with `shop` as a first-party site.
import { Agent } from "./agent.js";
import { emails, startBridge } from "./bridge.js";

export const FROM_FRAME = { "Sec-Fetch-Site": "same-origin", "Sec-Fetch-Dest": "empty" };

export async function startLearning(t, bridge = {}, hosts = undefined, configuration = undefined) {
  const setUp = await startBridge(t, {
    bridge: { sessionCookie: "sid", ...bridge },
    config: { personalizeWithCookies: true },
    hosts,
    configuration,
  });
  setUp.config.clients[0].firstParty = true;
  await setUp.restart();
  const { world } = setUp;

  /** Logged in at the provider, and unknown to the bridge. */
  async function loggedIn(agent = new Agent(setUp)) {
    await (await setUp.logIn("ada", agent)).clearCookies({ second: true });
    world.requests.length = 0;
    return agent;
  }
  /** The frame's own question, which browsers without getUserInfo ask. Resolves with the emails. */
  async function view(agent, query = "client_id=shop", headers = FROM_FRAME) {
    const response = await agent.send(`${setUp.origin}/button/fedcm/user-info?${query}`, { headers });
    return emails((await response.json()).accounts ?? []);
  }
  return { setUp, world, loggedIn, view, flows: () => world.asked("/auth").length };
}
