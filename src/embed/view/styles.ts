import buttonStyles from "../../common/look/button.css?inline";
import overlayStyles from "./overlay.css?inline";

const sheets = new WeakMap<Window, CSSStyleSheet>();

/** A constructed stylesheet needs no `style-src` of the site's. It belongs to one document, and is lost in a move to another. */
export function adoptStyles({ ownerDocument, shadowRoot }: HTMLElement): void {
  const view = ownerDocument.defaultView;
  if (!view) return;
  let sheet = sheets.get(view);
  if (!sheet) {
    sheets.set(view, (sheet = new view.CSSStyleSheet()));
    // jsdom may lack it.
    sheet.replaceSync?.(buttonStyles + overlayStyles);
  }
  shadowRoot!.adoptedStyleSheets = [sheet];
}
