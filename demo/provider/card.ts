import { html } from "hono/html";
import { BRAND } from "../brand.js";
import { navigation } from "../navigation.js";
import type { Registration } from "../registration.js";
import { page, type Markup, type Notice } from "../web.js";

export const card = (title: string, content: Markup): Markup =>
  page(
    `${title} · ${BRAND.name}`,
    "card.css",
    html`<main class="card">
      <a class="wordmark" href="/"><img src="${BRAND.logoPath}" alt="" />${BRAND.name}</a>
      <h1>${title}</h1>
      ${content}
    </main>`,
  );

export const noticePage = (registration: Registration, { title, message }: Notice): Markup =>
  card(
    title,
    html`<p>${message}</p>
      ${navigation(registration)}`,
  );
