// A bridge whose frame learns the name, with `shop` as a first-party site.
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
  /** Follows redirects as the frame's fetch does, and reports an end at the provider as the frame does. */
  async function view(agent, query = "client_id=shop&learn", headers = FROM_FRAME) {
    let url = new URL(`${setUp.origin}/button/fedcm/user-info?${query}`);
    for (;;) {
      const response = await agent.send(url, { headers });
      if (response.headers.has("location")) url = new URL(response.headers.get("location"), url);
      else if (url.pathname.startsWith("/button/"))
        return emails((await response.json().catch(() => ({}))).accounts ?? []);
      else return agent.send(`${setUp.origin}/button/fedcm/dead-end`, { method: "POST", headers }).then(() => []);
    }
  }
  return { setUp, world, loggedIn, view, flows: () => world.asked("/auth").length };
}
