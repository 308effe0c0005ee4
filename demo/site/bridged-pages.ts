import { html } from "hono/html";
import { BRAND } from "../brand.js";
import { BRIDGE, type Registration } from "../registration.js";
import { page, type Markup } from "../web.js";
import type { Visitor } from "./sessions.js";

/** A site on the provider's own domain, whose button comes from the bridge. */
export function firstViewPage({ provider, site, clientId }: Registration, visitor: Visitor | undefined): Markup {
  const signedIn = html`<p id="status">Signed in to this site as ${visitor?.name}.</p>
    <form method="post" action="/sign-out"><button autofocus>Sign out of the site</button></form>`;
  const signedOut = html`<fedcm-button client-id="${clientId}"
      ><a href="/login">Sign in with ${BRAND.name}</a></fedcm-button
    >
    <script async src="${provider}${BRIDGE.basePath}/embed.js"></script>`;
  return page(
    "The name on the first view",
    "provider.css",
    html`<main class="card">
      <h1>The name on the first view</h1>
      <p>This site shares ${BRAND.name}'s domain, and a bridge marks it as first-party.</p>
      ${visitor ? signedIn : signedOut}
      <ol>
        <li><a href="${provider}/login">Log in at ${BRAND.name}</a> with one account, and come back here.</li>
        <li>The button has your name, though you have never pressed it.</li>
        <li>One click signs you in, with no dialog, in any browser.</li>
      </ol>
      <p class="muted">
        With several accounts logged in, ${BRAND.name} asks which to use, so the button stays generic.
      </p>
      <p><a href="${site}/back">Back to the playground</a></p>
    </main>`,
    { hasScript: false },
  );
}
