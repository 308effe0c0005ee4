// From the provider's claims, which are anyone's text, to what a cookie can hold.
import type { Profile } from "../cookies/table.js";
import { Problem } from "../problems.js";
import type { BridgeConfig } from "../settings.js";

const NAME_BYTES = 120;
/** OpenID Connect's limit for a subject, and about that of an email address. */
const ID_BYTES = 255;
const PICTURE_BYTES = 400;

export const jsonBytes = (value: unknown): number => Buffer.byteLength(JSON.stringify(value));

/** The text as it is, or nothing if it is blank or longer than `limit` bytes. */
export const textWithin = (value: unknown, limit: number): string | undefined =>
  typeof value === "string" && value.trim() && jsonBytes(value) <= limit + '""'.length ? value : undefined;

function shortened(value: unknown): string | undefined {
  if (typeof value !== "string") return undefined;
  const characters = [
    ...value
      .replace(/\p{Cc}/gu, " ")
      .trim()
      .slice(0, NAME_BYTES * 2),
  ];
  while (jsonBytes(characters.join("")) > NAME_BYTES) characters.pop();
  return characters.join("") || undefined;
}

/** The browser's dialog would fetch a picture from anywhere. */
function allowedPicture(value: unknown, { configURL, pictureOrigins }: BridgeConfig): string | undefined {
  const url = textWithin(value, PICTURE_BYTES);
  const origin = url && URL.canParse(url) && new URL(url).origin;
  return origin && [new URL(configURL).origin, ...pictureOrigins].includes(origin) ? url : undefined;
}

/** A UUID, or a long run of hex digits. Some providers copy such a subject into the username. */
const OPAQUE = /^[\da-f-]{16,}$/i;

/** Throws a Problem if the claims hold nothing that a visitor would know themselves by. */
export function profileOf(claims: Record<string, unknown>, config: BridgeConfig): Profile {
  const id = textWithin(claims.sub, ID_BYTES);
  if (!id) throw new Problem("id_token", `the ID token's sub claim is longer than ${ID_BYTES} bytes`);
  const names = config.bridge.claims ?? {};
  const text = (claim: string): string | undefined => {
    const value = shortened(claims[claim]);
    return value === id && OPAQUE.test(id) ? undefined : value;
  };

  const given_name = text(names.givenName ?? "given_name");
  const name = text(names.name ?? "name") ?? shortened([given_name, text("family_name")].filter(Boolean).join(" "));
  const email = textWithin(claims[names.email ?? "email"], ID_BYTES);
  const username = name ? undefined : text(names.username ?? "preferred_username");
  if (!name && !email && !username) throw new Problem("no_name", "the claims have no name, email or username");
  return { id, name, given_name, email, username, picture: allowedPicture(claims[names.picture ?? "picture"], config) };
}
