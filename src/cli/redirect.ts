import { webUrl } from "../common/web-url.js";

/** Where the answer to a request for `url` redirects, if it does and the target is a web URL. */
export const redirectTarget = (url: URL, status: number, location: string | null | undefined): URL | undefined =>
  status >= 300 && status < 400 ? webUrl(location, url.href) : undefined;
