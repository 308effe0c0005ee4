// Hydra has no pages of its own. This is the app to which it sends a visitor for a login, a consent and a logout.
import { text } from "node:stream/consumers";
import { profileOf } from "./users.js";

const LOGIN_FORM = `<form method="post"><input name="username"><input name="password" type="password"><button>Log in</button></form>`;

/** `extra` is added to each login that it accepts, and `changedClaims` to that user's ID token. */
export function hydraLoginApp(adminUrl, extra, changedClaims) {
  /** Each takes Hydra's request and the visitor's form. It returns what to accept, or nothing to show the form. */
  const steps = {
    login({ skip, subject }, form) {
      const isRight = form.get("password") === `${form.get("username")}-password`;
      if (skip || isRight) return { subject: skip ? subject : form.get("username"), remember: true, ...extra };
    },
    consent: ({ subject, requested_scope }) => ({
      grant_scope: requested_scope,
      session: { id_token: { ...profileOf(subject), ...changedClaims[subject] } },
    }),
    logout: () => ({}),
  };

  return async (request, response) => {
    const { pathname, search } = new URL(request.url, "http://app");
    const name = pathname.split("/").at(-1);
    const show = (html) => response.writeHead(200, { "Content-Type": "text/html" }).end(`<!doctype html>${html}`);
    if (!steps[name]) return show("You are logged out.");
    const url = `${adminUrl}/oauth2/auth/requests/${name}`;
    const accepted = steps[name](await (await fetch(url + search)).json(), new URLSearchParams(await text(request)));
    if (!accepted) return show(LOGIN_FORM);
    const answer = await fetch(`${url}/accept${search}`, { method: "PUT", body: JSON.stringify(accepted) });
    response.writeHead(303, { Location: (await answer.json()).redirect_to }).end();
  };
}
