// Four real apps, as their makers publish them, each set up for OpenID Connect by its own settings.
import assert from "node:assert/strict";
import { mkdir, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { findGitea, findJupyterHub, findSuperset } from "../../scripts/programs.js";
import { SECRET } from "../support/bridge.js";
import { ROOT, run, scratch } from "../support/cli.js";
import { freePort } from "../support/ports.js";
import { serve } from "../support/serve.js";

const MODULES = join(ROOT, "test/interop/node_modules");
const needs = (name, path) => ({ skip: !path && !process.env.CI && `${name} is not installed` });
const json = JSON.stringify;

async function save(folder, files) {
  for (const [name, text] of Object.entries(files)) {
    await mkdir(dirname(join(folder, name)), { recursive: true });
    await writeFile(join(folder, name), text);
  }
}

async function mustRun(file, args, options) {
  const { code, stdout, stderr } = await run(file, args, options);
  assert.equal(code, 0, stdout + stderr);
}

/**
 * Each `start` gets the app's public `origin`, its `port`, its client `id`, and the provider's `endpoints`. `pasted` is what
 * `attach` printed for the app's own setting, if the test uses that. `userIn` and `signOut` run in the app's pages.
 */
export const APPS = {
  gitea: {
    needs: needs("Gitea", findGitea()),
    control: "#oauth2-login-navigator a",
    deepLink: "/user/settings/appearance?from=mail",
    isTagOnEveryPage: { setting: true },
    userIn: () => document.querySelector(".user-menu .header strong")?.textContent,
    signOut: () =>
      fetch("/user/logout", { method: "POST", headers: { "X-Csrf-Token": window.config.csrfToken } }).then(Boolean),
    async start(t, { origin, port, id, endpoints, pasted }) {
      const folder = await scratch(t);
      await save(folder, {
        "custom/conf/app.ini": `I_AM_BEING_UNSAFE_RUNNING_AS_ROOT = true
[server]
HTTP_ADDR = 127.0.0.1
HTTP_PORT = ${port}
ROOT_URL = ${origin}/
DISABLE_SSH = true
OFFLINE_MODE = true
ENABLE_GZIP = true
[database]
DB_TYPE = sqlite3
[security]
INSTALL_LOCK = true
[oauth2_client]
ENABLE_AUTO_REGISTRATION = true
USERNAME = preferred_username
[cron.update_checker]
ENABLED = false
`,
        ...(pasted && { "custom/templates/custom/header.tmpl": pasted }),
      });
      const options = { cwd: folder, env: { ...process.env, GITEA_WORK_DIR: folder, HOME: folder } };
      const source = ["--name", "Keycloak", "--provider", "openidConnect", "--key", id, "--secret", SECRET];
      await mustRun(findGitea(), ["migrate"], options);
      await mustRun(
        findGitea(),
        ["admin", "auth", "add-oauth", ...source, "--auto-discover-url", endpoints.discovery],
        options,
      );
      return serve(t, `http://127.0.0.1:${port}/api/healthz`, [findGitea(), "web"], options);
    },
  },

  jupyterhub: {
    needs: needs("JupyterHub", findJupyterHub()),
    control: ".service-login a",
    deepLink: "/hub/token?from=mail",
    userIn: () => window.jhdata?.user,
    signOut: () => fetch("/hub/logout").then(Boolean),
    async start(t, { origin, port, id, endpoints, pasted }) {
      const [folder, hubPort, apiPort] = [await scratch(t), await freePort(), await freePort()];
      const proxy = [process.execPath, join(MODULES, "configurable-http-proxy/bin/configurable-http-proxy")];
      await save(folder, {
        "jupyterhub_config.py": `c.JupyterHub.bind_url = "http://127.0.0.1:${port}"
c.JupyterHub.hub_bind_url = "http://127.0.0.1:${hubPort}"
c.JupyterHub.template_paths = [${json(join(folder, "own-templates"))}]
c.JupyterHub.authenticator_class = "generic-oauth"
c.ConfigurableHTTPProxy.api_url = "http://127.0.0.1:${apiPort}"
c.ConfigurableHTTPProxy.command = ${json(proxy)}
c.GenericOAuthenticator.update(${json({
          client_id: id,
          client_secret: SECRET,
          login_service: "Keycloak",
          oauth_callback_url: `${origin}/hub/oauth_callback`,
          authorize_url: endpoints.authorization,
          token_url: endpoints.token,
          userdata_url: endpoints.userinfo,
          username_claim: "preferred_username",
          scope: ["openid", "profile"],
        })})
c.Authenticator.allow_all = True
`,
        ...(pasted && { "own-templates/login.html": pasted }),
      });
      return serve(t, `http://127.0.0.1:${port}/hub/health`, [findJupyterHub()], { cwd: folder });
    },
  },

  "node-red": {
    needs: {},
    control: "#node-dialog-login a.red-ui-button",
    // Its own login forgets a deep link such as /#flow/ID, with or without the button.
    deepLink: "/",
    isTagOnEveryPage: { setting: true, nginx: true },
    userIn: () => window.RED?.settings?.user?.username,
    signOut: () => localStorage.clear(),
    async start(t, { origin, port, id, endpoints, pasted }) {
      const folder = await scratch(t);
      await save(folder, {
        "settings.js": `module.exports = {
  uiHost: "127.0.0.1",
  uiPort: ${port},
  telemetry: { enabled: false, updateNotification: false },
  externalModules: { palette: { allowInstall: false } },
  editorTheme: { tours: false, page: { scripts: ${json(pasted ? [join(folder, "fedcm-button.js")] : [])} } },
  adminAuth: {
    type: "strategy",
    strategy: {
      name: "openidconnect",
      label: "Sign in with Keycloak",
      strategy: require(${json(join(MODULES, "passport-openidconnect"))}).Strategy,
      options: {
        ...${json({
          issuer: endpoints.issuer,
          authorizationURL: endpoints.authorization,
          tokenURL: endpoints.token,
          userInfoURL: endpoints.userinfo,
          clientID: id,
          clientSecret: SECRET,
          callbackURL: `${origin}/auth/strategy/callback`,
          scope: ["profile"],
        })},
        verify: (issuer, profile, done) => done(null, profile),
      },
    },
    users: (username) => Promise.resolve({ username, permissions: ["*"] }),
  },
};
`,
        ...(pasted && { "fedcm-button.js": pasted }),
      });
      const command = [process.execPath, join(MODULES, "node-red/red.js"), "--userDir", folder, "--no-telemetry"];
      return serve(t, `http://127.0.0.1:${port}/`, command);
    },
  },

  superset: {
    needs: { skip: !findSuperset() && "Superset is not installed" },
    control: "a.ant-btn[href*=keycloak]",
    deepLink: "/user_info/?from=mail",
    // A page that is signed out while it still loads its data throws, and leaves for the login page.
    userIn() {
      const name = JSON.parse(document.querySelector("#app")?.dataset.bootstrap ?? "{}").user?.username;
      return document.body.innerText.includes(`${name}@example.com`) && name;
    },
    signOut: () => fetch("/logout/", { redirect: "manual" }).then(Boolean),
    async start(t, { port, id, endpoints }) {
      const folder = await scratch(t);
      const remote_app = {
        client_id: id,
        client_secret: SECRET,
        client_kwargs: { scope: "openid profile email" },
        issuer: endpoints.issuer,
        server_metadata_url: endpoints.discovery,
        api_base_url: endpoints.token.replace(/openid-connect\/token$/, ""),
      };
      await save(folder, {
        "superset_config.py": `from flask_appbuilder.security.manager import AUTH_OAUTH
SECRET_KEY = "a long key that only these tests ever use"
ENABLE_PROXY_FIX = True
PROXY_FIX_CONFIG = {"x_for": 1, "x_proto": 1, "x_host": 1}
AUTH_TYPE = AUTH_OAUTH
AUTH_USER_REGISTRATION = True
AUTH_USER_REGISTRATION_ROLE = "Admin"
OAUTH_PROVIDERS = ${json([{ name: "keycloak", icon: "fa-key", token_key: "access_token", remote_app }])}
`,
      });
      const own = {
        SUPERSET_HOME: folder,
        SUPERSET_CONFIG_PATH: join(folder, "superset_config.py"),
        SCARF_ANALYTICS: "false",
      };
      const options = { cwd: folder, env: { ...process.env, ...own } };
      await mustRun(findSuperset(), ["db", "upgrade"], options);
      await mustRun(findSuperset(), ["init"], options);
      const command = [findSuperset(), "run", "-h", "127.0.0.1", "-p", port, "--with-threads"];
      return serve(t, `http://127.0.0.1:${port}/health`, command, options);
    },
  },
};
