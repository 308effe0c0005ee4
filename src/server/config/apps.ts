// Where known apps have their login control, in a default install. A rule on `href` outlasts one on classes.
// src/cli/attach/placements.ts says which were run, and where each takes the tag.
import type { AttachRule } from "../../common/protocol/attach-settings.js";

export const APPS = {
  gitea: { path: "/user/login", selector: 'a[href*="/user/oauth2/"]' },
  jupyterhub: { path: "/hub/login", selector: 'a[href*="oauth_login"]' },
  "node-red": { path: "/", selector: '#node-dialog-login-fields a[href="#"]:not([id])' },
  superset: { path: "/login/", selector: 'a[href*="/login/"]:not([href$="/login/"])' },
  argocd: { path: "/login", selector: 'a[href^="auth/login"] > button' },
  bookstack: { path: "/login", selector: "#oidc-login" },
  gitlab: { path: "/users/sign_in", selector: 'form[action$="/users/auth/openid_connect"] button' },
  grafana: { path: "/login", selector: 'a[href^="login/generic_oauth"]' },
  harbor: { path: "/account/sign-in", selector: "#log_oidc" },
  mattermost: { path: "/login", selector: 'a[href*="/openid/login"]' },
  nextcloud: { path: "/login", selector: '#alternative-logins a[href*="/user_oidc/login/"]' },
  // The controls of these three differ from the page's other buttons only by their text.
  immich: { path: "/auth/login", selector: "button", text: "Login with OAuth" },
  "open-webui": { path: "/auth", selector: "form ~ div button", text: "Continue with SSO" },
  outline: { path: "/", selector: "button", text: "Continue with OpenID Connect" },
} satisfies Record<string, Omit<AttachRule, "attributes"> & Partial<AttachRule>>;

export type AppName = keyof typeof APPS;

export const APP_NAMES = Object.keys(APPS) as AppName[];
