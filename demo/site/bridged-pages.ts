// The sites whose button comes from the bridge.
import { html } from "hono/html";
import { BRAND } from "../brand.js";
import { TITLES } from "../navigation.js";
import { BRIDGE, wayBack, type Registration, type Site } from "../registration.js";
import type { Markup } from "../web.js";
import { card } from "./card.js";
import type { Visitor } from "./sessions.js";

function signInArea(provider: string, { clientId, path }: Site, visitor: Visitor | undefined, uxMode = "auto"): Markup {
  if (visitor)
    return html`<p id="status">Signed in to this site as ${visitor.name}.</p>
      <form method="post" action="${path}/sign-out"><button autofocus>Sign out of the site</button></form>`;
  return html`<fedcm-button client-id="${clientId}" ux-mode="${uxMode}" other-account>
      <a href="${path}/login">Sign in with ${BRAND.name}</a>
    </fedcm-button>
    <script async src="${provider}${BRIDGE.basePath}/embed.js"></script>`;
}

const SEVERAL = `With several accounts logged in, ${BRAND.name} uses the latest one here.`;

export function firstViewPage(registration: Registration, visitor: Visitor | undefined): Markup {
  const { provider, sites } = registration;
  const content = html`<p>This site shares ${BRAND.name}'s domain, and a bridge marks it as first-party.</p>
    ${signInArea(provider, sites.firstView, visitor)}
    <ol>
      <li><a href="${provider}/login">Log in at ${BRAND.name}</a>, and come back here.</li>
      <li>The button has your name, though you have never pressed it.</li>
      <li>One click signs you in, with no dialog.</li>
      <li>"Use another account" logs you out of ${BRAND.name} first.</li>
    </ol>
    <p class="muted">${SEVERAL} WebKit shows no name, as it drops the bridge's cookies over plain HTTP.</p>`;
  return card(registration, TITLES.firstView, content, wayBack(sites.firstView));
}

export function otherDomainPage(registration: Registration, visitor: Visitor | undefined): Markup {
  const { provider, sites } = registration;
  // A domain's well-known file names one FedCM config, and the playground has it. So this button must do without a dialog.
  const content = html`<p>This site has a domain of its own, and wraps its login link in a bridge's button.</p>
    ${signInArea(provider, sites.otherDomain, visitor, "redirect")}
    <ol>
      <li>Press the button. You get the pages that the link gives, with no dialog or popup.</li>
      <li>Sign out of the site.</li>
      <li>The button has your name, for as long as you are logged in at ${BRAND.name}.</li>
    </ol>
    <p>
      <b>No name at step 3?</b> Then this browser blocks third-party cookies, as Firefox, Safari, incognito windows and
      some builds of Chromium do. Chrome allows them by default. Without them, a name on another domain takes the dialog
      that the playground shows.
    </p>
    <p class="muted">${SEVERAL}</p>`;
  return card(registration, TITLES.otherDomain, content, wayBack(sites.otherDomain));
}

export function noClickPage(registration: Registration, visitor: Visitor | undefined): Markup {
  const { provider, sites } = registration;
  const content = html`<p>This first-party site has <code>autoSignIn</code>.</p>
    ${signInArea(provider, sites.noClick, visitor)}
    <ol>
      <li>
        <a href="${provider}/login">Log in at ${BRAND.name}</a>, and come back here. You are signed in with no click.
      </li>
      <li>Sign out of the site. The button has your name, and waits for you.</li>
      <li>After your next login at ${BRAND.name}, it signs you in by itself again.</li>
    </ol>
    <p class="muted">${SEVERAL} WebKit needs the click, as it drops the bridge's cookies over plain HTTP.</p>`;
  return card(registration, TITLES.noClick, content, wayBack(sites.noClick));
}
