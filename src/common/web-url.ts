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
