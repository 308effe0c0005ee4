/** Adds the script, unless the page has it or has the element some other way. */
export function loadScript(src: string): void {
  const { href } = new URL(src, document.baseURI);
  if (customElements.get("fedcm-button") || [...document.scripts].some((script) => script.src === href)) return;
  const script = Object.assign(document.createElement("script"), { src: href });
  // So that the next button tries again.
  script.addEventListener("error", () => script.remove());
  document.head.append(script);
}
