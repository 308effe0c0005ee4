/**
 * Returns a function that hides what a selector matches in the element's document or shadow root, and with null shows it again.
 * A rule does it, so that the site's nodes stay as its framework made them.
 */
export function createHider(host: HTMLElement): (selector: string | null) => void {
  let hidden: string | null = null;
  let restore: (() => void) | undefined;
  return (selector) => {
    if (selector === hidden) return;
    hidden = selector;
    restore?.();
    const root = host.getRootNode() as Document | ShadowRoot;
    // jsdom has no such list.
    if (!selector || !root.adoptedStyleSheets) return;
    const sheet = new CSSStyleSheet();
    // In a layer, it also outranks the site's own `!important`.
    sheet.replaceSync(`@layer{${selector}{display:none!important}}`);
    root.adoptedStyleSheets.push(sheet);
    restore = () => (root.adoptedStyleSheets = root.adoptedStyleSheets.filter((each) => each !== sheet));
  };
}
