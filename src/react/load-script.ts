import { DEFAULT_TAG } from "../common/tag.js";

const EMBED_SCRIPT = /\/embed(\.[\da-f]{16})?\.js(\?.*)?$/;

/** A provider's script and its pinned versions are in one folder. */
const folderOf = (url: string): string => new URL(".", url).href;

const tagOf = (script: HTMLScriptElement): string => script.dataset.tag ?? DEFAULT_TAG;

/** Scripts that a button has added. The page's own may be another product's, unless they are under /button/. */
const added = new WeakSet<HTMLScriptElement>();

/** Whether another provider has this tag, or will once its script has run. */
function isTaken(tag: string, folder: string): boolean {
  const defined = customElements.get(tag) as { base?: string } | undefined;
  if (defined) return folder !== `${defined.base}/`;
  const isEmbed = (script: HTMLScriptElement): boolean => added.has(script) || /\/button\/embed\./.test(script.src);
  return [...document.scripts].some((script) => isEmbed(script) && tagOf(script) === tag);
}

/** Adds the provider's script, unless the page has it or has its element some other way. Returns the element's tag. */
export function loadScript(src: string): string {
  const { href } = new URL(src, document.baseURI);
  const folder = folderOf(href);
  const present = [...document.scripts].find(
    (script) => script.src === href || (EMBED_SCRIPT.test(script.src) && folderOf(script.src) === folder),
  );
  if (present) return tagOf(present);

  let tag = DEFAULT_TAG;
  for (let count = 2; isTaken(tag, folder); count++) tag = `${DEFAULT_TAG}-${count}`;
  if (customElements.get(tag)) return tag;
  const script = Object.assign(document.createElement("script"), { src: href });
  if (tag !== DEFAULT_TAG) script.dataset.tag = tag;
  // So that the next button tries again.
  script.addEventListener("error", () => script.remove());
  added.add(script);
  document.head.append(script);
  return tag;
}
