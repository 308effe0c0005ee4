import { html } from "hono/html";
import { navigation } from "../navigation.js";
import { options, type Markup } from "../web.js";
import type { Task } from "./browser/script.js";
import { card } from "./card.js";
import { OUTCOMES, type State } from "./fedcm.js";
import type { Grant } from "./oidc.js";
import type { User } from "./users.js";

const person = ({ picture, name, email }: User): Markup =>
  html`<img src="${picture}" alt="" /><span><b>${name}</b> ${email}</span>`;

export const loginPage = (users: User[], hint?: string): Markup =>
  card(
    "Sign in",
    html`<p class="muted">Choose a sample account. None has a password.</p>
      ${hint && html`<p>The site asked for <b>${hint}</b>.</p>`}
      <form method="post">
        ${users.map((user) => html`<button class="person" name="account" value="${user.id}">${person(user)}</button>`)}
      </form>`,
  );

/** A page that hands a task to browser/script.ts. */
export const scriptPage = (title: string, task: Task, state: State): Markup =>
  card(
    title,
    html`<p data-task="${JSON.stringify(task)}"><a href="/">Go to your account</a></p>
      ${navigation(state.registration, state.registration.provider)}`,
  );

export const consentPage = ({ user, clientId }: Grant): Markup =>
  card(
    "One more step",
    html`<div class="person">${person(user)}</div>
      <p>Let <b>${clientId}</b> sign you in with this account?</p>
      <form method="post"><button class="primary">Allow</button></form>`,
  );

export const helpPage = (): Markup =>
  card(
    "Sign-in was refused",
    html`<p>Your <a href="/">account page</a> has the provider set to answer with an error.</p>`,
  );

export const accountPage = (state: State, signedIn: User[], error?: string): Markup => {
  const { switches } = state;
  return card(
    "Your account",
    html`${signedIn.map((user) => html`<div class="person">${person(user)}</div>`)}
      ${signedIn.length ? "" : html`<p class="muted">Nobody is signed in.</p>`}
      <form method="post" class="row">
        <a class="button primary" href="/login">${signedIn.length ? "Add an account" : "Sign in"}</a>
        <button formaction="/logout">Sign out</button>
        <button formaction="/expire" ${!signedIn.length && "disabled"}>Expire my session</button>
      </form>
      <p class="muted">
        Signing out sets the browser's login status to logged-out. Expiring ends the session and its cookie, and leaves
        that status as it is.
      </p>

      <h2>Provider switches</h2>
      ${error && html`<pre role="alert">${error}</pre>`}
      <form method="post" action="/switches" class="fields">
        <label
          >Answer a sign-in with
          <select name="outcome">
            ${options(OUTCOMES, switches.outcome)}
          </select></label
        >
        <label
          >Origin-trial tokens <input name="originTrialTokens" value="${switches.originTrialTokens.join(" ")}"
        /></label>
        <label>Popup without FedCM <input type="checkbox" name="popup" ${switches.popup && "checked"} /></label>
        <label
          >Personalize with cookies
          <input type="checkbox" name="personalizeWithCookies" ${switches.personalizeWithCookies && "checked"}
        /></label>
        <label
          >Chrome 116–119 names <input type="checkbox" name="legacyChrome" ${switches.legacyChrome && "checked"}
        /></label>
        <button>Save</button>
      </form>
      ${navigation(state.registration, state.registration.provider)}`,
  );
};
