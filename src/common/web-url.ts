/** The URL if it is HTTP or HTTPS, so never `javascript:` or `data:`. */
export function webUrl(text: unknown, base?: string): URL | undefined {
  if (!text) return undefined;
  try {
    const url = new URL(text as string, base);
    return /^https?:/.test(url.href) ? url : undefined;
  } catch {
    return undefined;
  }
}

/** The same for an image, which may also be inline. */
export const pictureUrl = (text: string | undefined, base?: string): URL | undefined =>
  text?.startsWith("data:image/") ? new URL(text) : webUrl(text, base);

/** A query string of the values that are set. */
export const queryOf = (values: object): string =>
  `?${new URLSearchParams(Object.entries(values).filter(([, value]) => value != null))}`;

/** Where the answer to a request for `url` redirects, if it does and the target is a web URL. */
export const redirectTarget = (url: URL, status: number, location: string | null | undefined): URL | undefined =>
  status >= 300 && status < 400 ? webUrl(location, url.href) : undefined;
