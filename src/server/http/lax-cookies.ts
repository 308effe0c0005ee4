/** A request, in terms that any framework can give. */
export interface Visit {
  method: string;
  path: string;
  header(name: string): string | null | undefined;
}

/** Whether the browser would have sent a SameSite=Lax cookie, if it had one. In doubt, no. */
export function carriesLaxCookies(visit: Visit, { basePath }: { basePath: string }): boolean {
  const { method, path } = visit;
  const header: Visit["header"] = (name) => visit.header(name);
  const site = header("sec-fetch-site");
  // A prefetch may go without cookies.
  if (!site || header("sec-purpose")) return false;
  switch (header("sec-fetch-dest")) {
    case "document":
      return site !== "cross-site" || method === "GET";
    case "webidentity":
      return site === "same-origin" || site === "same-site";
    default:
      // A frame on another site, such as ours, asks its own origin without them. Chrome marks such requests.
      return site === "same-origin" && !path.startsWith(`${basePath}/`) && !header("sec-fetch-storage-access");
  }
}

export const visitOf = ({ method, url, headers }: Request): Visit => ({
  method,
  path: new URL(url).pathname,
  header: (name) => headers.get(name),
});

/** Whether the visitor will see the answer as a page of its own: no frame, no fetch and no prefetch. */
export const isPageRequest = (visit: Pick<Visit, "header">): boolean =>
  (visit.header("sec-fetch-dest") || "document") === "document" && !visit.header("sec-purpose");
