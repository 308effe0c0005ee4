// What must be true before the app's own control is hidden.
import type { AttachSettings } from "../common/protocol/attach-settings.js";
import { fetchClientInfo } from "../common/protocol/client-info.js";
import { EMBED_PATH } from "../common/protocol/routes.js";
import { DEFAULT_TAG } from "../common/tag.js";

/** embed.js is beside `own`, at the provider or on the app's origin. */
function loadElement(own: HTMLScriptElement): Promise<unknown> {
  const { href } = new URL(`.${EMBED_PATH}`, own.src);
  return new Promise((onload, reject) => {
    const onerror = (): void => reject(`${href} did not load.`);
    document.head.append(
      Object.assign(document.createElement("script"), { nonce: own.nonce, onload, onerror, src: href }),
    );
  });
}

/** Both scripts may come from a cache while the provider is down. */
async function checkProvider({ base, clientId }: AttachSettings): Promise<void> {
  let isForbidden = false;
  // A page whose policy lacks connect-src cannot ask, and the button works there all the same.
  addEventListener("securitypolicyviolation", ({ effectiveDirective, disposition, blockedURI }) => {
    isForbidden ||= effectiveDirective === "connect-src" && disposition === "enforce" && blockedURI.startsWith(base);
  });
  const info = await fetchClientInfo(base, clientId, "revalidated");
  if (info?.origins.includes(location.origin)) return;
  if (info) throw `${location.origin} is not registered for client "${clientId}".`;
  // That event comes a task after the failure.
  await new Promise((resolve) => setTimeout(resolve));
  if (!isForbidden) throw `${base} cannot be reached.`;
}

/** Rejects with a sentence for the console. */
export async function prepare(settings: AttachSettings, own: HTMLScriptElement): Promise<void> {
  await Promise.all([loadElement(own), checkProvider(settings)]);
  const element = customElements.get(DEFAULT_TAG) as { base?: string } | undefined;
  if (element?.base !== settings.base) throw `<${DEFAULT_TAG}> is not this provider's.`;
}
