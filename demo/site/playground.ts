import { html, raw } from "hono/html";
import { BRAND } from "../brand.js";
import { navigation } from "../navigation.js";
import { wayBack, type Registration } from "../registration.js";
import { page, type Markup } from "../web.js";
import { CONDITIONS } from "./conditions.js";
import { ATTRIBUTES, control, isLook } from "./controls.js";
import type { Visitor } from "./sessions.js";

type Query = Record<string, string | undefined>;

/** What most people want to try. */
const MAIN = ["hand-off", "other-account", "mediation", "context", "theme", "size", "shape"];

function settingsForm(query: Query): Markup {
  const controls = (names: string[]): Markup[] =>
    names.map((name) =>
      control(
        ATTRIBUTES.find((attribute) => attribute.name === name)!,
        query[name],
      ),
    );
  const checkbox = (name: string, label: string): Markup =>
    html`<label>${label} <input type="checkbox" name="${name}" value="" ${name in query && "checked"} /></label>`;
  const folded = (title: string, names: string[], content: unknown): Markup =>
    html`<details class="fields" ${names.some((name) => name in query) && "open"}>
      <summary>${title}</summary>
      ${content}
    </details>`;
  const others = ATTRIBUTES.map(({ name }) => name).filter((name) => !MAIN.includes(name));
  const [look, signIn] = [others.filter(isLook), others.filter((name) => !isLook(name))];
  const conditions = Object.entries(CONDITIONS).map(([name, { label }]) => checkbox(name, label));

  return html`<form id="settings" class="card" aria-label="Settings">
    <fieldset class="fields">
      <legend>Settings</legend>
      ${controls(MAIN)}
      <label
        >Width in pixels
        <input
          type="number"
          name="width"
          min="160"
          max="600"
          value="${query.width}"
          placeholder="default"
          aria-describedby="width-problem"
      /></label>
      <p id="width-problem" aria-live="polite"></p>
    </fieldset>
    ${folded("More of the look", [...look, "dark"], [controls(look), checkbox("dark", "Dark background")])}
    ${folded("More of the sign-in", signIn, controls(signIn))}
    ${folded("Act as if", Object.keys(CONDITIONS), html`<div id="conditions">${conditions}</div>`)}
  </form>`;
}

export function playgroundPage(
  registration: Registration,
  scriptUrl: string,
  query: Query,
  visitor: Visitor | undefined,
): Markup {
  const { provider, sites } = registration;
  const { clientId } = sites.playground;
  const values: Query = { "client-id": clientId, ...query };
  const attributes = ATTRIBUTES.filter(({ name }) => name in values).map(
    ({ name }) => html` ${name}="${values[name]}"`,
  );
  const conditions = Object.entries(CONDITIONS).filter(([name]) => name in query);

  // The button's script is deferred, so that it runs after the page's has set `getNonce`, which a `prompt` needs at once.
  return page(
    "fedcm-button playground",
    "site.css",
    html`<header>
        <h1>fedcm-button <span class="muted">playground</span></h1>
        ${navigation(registration, wayBack(sites.playground))}
      </header>
      <main data-provider="${provider}" data-client="${clientId}" data-session="${JSON.stringify({ visitor })}">
        <div id="results" class="${"dark" in query ? "dark" : ""}">
          <section class="card stage" id="live">
            <h2>Live button</h2>
            <fedcm-button${attributes}><a href="/login">Sign in with ${BRAND.name}</a></fedcm-button>
            <p id="status" role="status"></p>
            <p id="problem" role="alert"></p>
            <p class="muted hint">With <code>hand-off</code>, press it again once you are signed in. A returning visitor gets no chooser, unless they signed out or did this in the last ten minutes.</p>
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
      <script defer src="${scriptUrl}"></script>`,
  );
}
