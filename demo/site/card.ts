import { html } from "hono/html";
import { navigation } from "../navigation.js";
import type { Registration } from "../registration.js";
import { page, type Markup } from "../web.js";

/** Any page of the sites but the playground. `here` is its URL, if the navigation has that. */
export const card = (registration: Registration, title: string, content: Markup, here?: string): Markup =>
  page(
    title,
    "card.css",
    html`<main class="card">
      <h1>${title}</h1>
      ${content} ${navigation(registration, here)}
    </main>`,
    { hasScript: false },
  );
