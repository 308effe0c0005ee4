// Dex, where the machine has a build with sessions. Nothing installs it.
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { findDex } from "../../scripts/programs.js";
import { scratch } from "../support/cli.js";
import { serve } from "../support/serve.js";
import { PASSWORD_HASHES, profileOf } from "./users.js";

export const NEEDS_DEX = { skip: !findDex() && "no Dex later than 2.45 was found, in the PATH or DEX_PATH" };

/** For `deploy`. `sharing` maps a client's id to its `ssoSharedWith`, and `changes` replace keys of its config. */
export const dex = ({ hasSessions = true, sharing = () => undefined, changes } = {}) => ({
  issuerPath: "/dex",
  basePath: "/dex/button",
  logoutPath: "/dex/logout",
  loginOf: (user) => profileOf(user).email,
  async start(t, port, origin, clients) {
    const config = {
      issuer: `${origin}/dex`,
      storage: { type: "memory" },
      web: { http: `127.0.0.1:${port}` },
      oauth2: { skipApprovalScreen: true },
      enablePasswordDB: true,
      staticPasswords: Object.entries(PASSWORD_HASHES).map(([user, hash]) => ({
        ...profileOf(user),
        hash,
        username: user,
        userID: user,
      })),
      staticClients: clients.map(({ client_id, client_secret, redirect_uris }) => ({
        id: client_id,
        name: client_id,
        secret: client_secret,
        redirectURIs: redirect_uris,
        ssoSharedWith: sharing(client_id),
      })),
      ...changes,
    };
    const path = join(await scratch(t), "dex.json");
    await writeFile(path, JSON.stringify(config));
    await serve(t, `http://127.0.0.1:${port}/dex/healthz`, [findDex(), "serve", path], {
      env: { ...process.env, DEX_SESSIONS_ENABLED: hasSessions },
    });
  },
});
