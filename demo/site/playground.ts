import { html, raw } from "hono/html";
import { BRAND } from "../brand.js";
import type { Registration } from "../registration.js";
import { page, type Markup } from "../web.js";
import type { SessionState } from "./browser/session.js";
import { CONDITIONS } from "./conditions.js";
import { ATTRIBUTES, control } from "./controls.js";

type Query = Record<string, string | undefined>;

const LOOK = ["context", "type", "theme", "size", "shape", "radius", "logo-align", "locale", "disabled"];

function settingsForm(query: Query): Markup {
  const controls = (isLook: boolean): Markup[] =>
    ATTRIBUTES.filter(({ name }) => LOOK.includes(name) === isLook).map((each) => control(each, query[each.name]));
  const checkbox = (name: string, label: string): Markup =>
    html`<label>${label} <input type="checkbox" name="${name}" value="" ${name in query && "checked"} /></label>`;
  return html`<form id="settings" class="card" aria-label="Settings">
    <fieldset id="look" class="fields">
      <legend>Look</legend>
      ${controls(true)}
    </fieldset>
    <fieldset id="behaviour" class="fields">
      <legend>Sign-in</legend>
      ${controls(false)}
    </fieldset>
    <fieldset class="fields">
      <legend>Page</legend>
      ${checkbox("dark", "Dark background")}
    </fieldset>
    <fieldset id="conditions" class="fields">
      <legend>Act as if</legend>
      ${Object.entries(CONDITIONS).map(([name, { label }]) => checkbox(name, label))}
    </fieldset>
  </form>`;
}

export function playgroundPage(
  registration: Registration,
  scriptUrl: string,
  query: Query,
  session: SessionState,
): Markup {
  const { provider, clientId } = registration;
  const values: Query = { "client-id": clientId, "auth-nonce": session.nonce, ...query };
  const attributes = ATTRIBUTES.filter(({ name }) => name in values).map(
    ({ name }) => html` ${name}="${values[name]}"`,
  );
  const conditions = Object.entries(CONDITIONS).filter(([name]) => name in query);

  return page(
    "fedcm-button playground",
    "site.css",
    html`<header>
        <h1>fedcm-button <span class="muted">playground</span></h1>
        <a href="${provider}">Your ${BRAND.name} account and provider switches</a>
      </header>
      <main data-provider="${provider}" data-client="${clientId}" data-session="${JSON.stringify(session)}">
        <div id="results" class="${"dark" in query ? "dark" : ""}">
          <section class="card stage" id="live">
            <h2>Live button</h2>
            <fedcm-button${attributes}><a href="/login">Sign in with ${BRAND.name}</a></fedcm-button>
            <p id="status" role="status"></p>
            <p class="row">
              <button id="sign-out" disabled>Sign out of the site</button>
              <button id="disconnect" disabled>Disconnect</button>
            </p>
          </section>
          <section class="card stage">
            <h2>Preview <span class="tag">Sample data</span></h2>
            <div id="previews"></div>
          </section>
          <section class="card wide"><h2>Code</h2><div id="snippets"></div></section>
          <section class="card wide"><h2>Events</h2><ol id="log" aria-live="polite"></ol></section>
        </div>
        ${settingsForm(query)}
      </main>
      ${conditions.map(([, { script }]) => raw(`<script>${script}</script>`))}
      <script async src="${scriptUrl}"></script>`,
  );
}
