// The little HTML that the examples share.

export const escapeHtml = (text) => String(text).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);

const STYLE = `:root { color-scheme: light dark; font: 1rem/1.5 system-ui }
  body { max-width: 34rem; margin: 3rem auto; padding: 0 1rem }
  button, input { font: inherit; padding: 0.3rem 0.8rem }
  label { display: block; margin-block: 0.6rem }
  [role=alert]:not(:empty) { border-inline-start: 4px solid #c33; padding-inline-start: 0.8rem }
  fedcm-button:not(:defined) { display: inline-grid; grid: 40px / minmax(160px, 280px); vertical-align: middle }`;

/** `body` is HTML. */
export const page = (title, body) => `<!doctype html><html lang="en"><meta charset="utf-8">
  <meta name="viewport" content="width=device-width"><title>${title}</title><style>${STYLE}</style>
  <main><h1>${title}</h1>${body}</main>`;

export function sendPage(response, status, title, body) {
  response.writeHead(status, { "Content-Type": "text/html", "Cache-Control": "no-store" }).end(page(title, body));
}
