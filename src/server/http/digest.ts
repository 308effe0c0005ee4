export async function digest(algorithm: "SHA-256" | "SHA-384", text: string): Promise<Uint8Array> {
  return new Uint8Array(await crypto.subtle.digest(algorithm, new TextEncoder().encode(text)));
}

/** 16 hex digits that name a text in a URL or an ETag. */
export async function fingerprint(text: string): Promise<string> {
  const bytes = (await digest("SHA-256", text)).subarray(0, 8);
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
}

/** FNV-1a: cheap enough for every request, and good enough to tell a header's versions apart. */
export function checksum(text: string): string {
  let hash = 0x811c9dc5;
  for (let index = 0; index < text.length; index++) hash = Math.imul(hash ^ text.charCodeAt(index), 0x01000193);
  return (hash >>> 0).toString(36);
}
