import { ACTIVITY } from "./activity.js";

/** Notes all that a site can see, in order for each kind. */
export const WATCHER = `${ACTIVITY}<script>
  const seen = (window.seen = { messages: [], dom: [], sizes: [], loads: 0, focus: [] });
  addEventListener("message", (event) => seen.messages.push([event.origin, event.data]));
  for (const type of ["focus", "blur"]) addEventListener(type, () => seen.focus.push(type));
  const attach = Element.prototype.attachShadow;
  Element.prototype.attachShadow = function (options) {
    const root = attach.call(this, options);
    root.addEventListener("load", (event) => (seen.loads += event.target.localName === "iframe"), true);
    new MutationObserver((list) => seen.dom.push(...list.map((m) => [m.type, m.target.nodeName, m.attributeName])))
      .observe(root, { subtree: true, childList: true, attributes: true, characterData: true });
    new ResizeObserver(([{ contentRect }]) => seen.sizes.push([contentRect.width, contentRect.height])).observe(this);
    return root;
  };
</script>`;

/** Runs in the page, and returns all that it has seen. */
export function readTrace() {
  const root = document.querySelector("fedcm-button").shadowRoot;
  const requests = performance
    .getEntriesByType("resource")
    .filter(({ name }) => !name.endsWith("favicon.ico"))
    .map(({ name, initiatorType, responseStatus, redirectStart, decodedBodySize }) =>
      JSON.stringify({ name, initiatorType, responseStatus, isRedirected: redirectStart > 0, decodedBodySize }),
    );
  return {
    ...window.seen,
    events: window.events,
    html: root.innerHTML,
    nestedFrames: root.querySelector("iframe").contentWindow.length,
    requests: requests.sort(),
  };
}
