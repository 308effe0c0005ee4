function parse(text: unknown, base: string | undefined, allowed: RegExp): URL | undefined {
  if (!text) return undefined;
  try {
    const url = new URL(text as string, base);
    return allowed.test(url.href) ? url : undefined;
  } catch {
    return undefined;
  }
}

/** The URL if it is HTTP or HTTPS, so never `javascript:` or `data:`. */
export const webUrl = (text: unknown, base?: string): URL | undefined => parse(text, base, /^https?:/);

/** The same for an image, which may also be inline. */
export const pictureUrl = (text: unknown, base?: string): URL | undefined => parse(text, base, /^(https?:|data:image)/);
