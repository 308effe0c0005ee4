// From the provider's claims, which are anyone's text, to what a cookie can hold.
import type { Account } from "../server/index.js";
import type { BridgeConfig } from "./settings.js";

export type Profile = Pick<Account, "id" | "name" | "given_name" | "email" | "username" | "picture">;

const NAME_BYTES = 120;
/** OpenID Connect's limit for a subject, and about that of an email address. */
const ID_BYTES = 255;
const PICTURE_BYTES = 400;

export const jsonBytes = (value: unknown): number => Buffer.byteLength(JSON.stringify(value));

const whole = (value: unknown, limit: number): string | undefined =>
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
  const url = whole(value, PICTURE_BYTES);
  const origin = url && URL.canParse(url) && new URL(url).origin;
  return origin && [new URL(configURL).origin, ...pictureOrigins].includes(origin) ? url : undefined;
}

export function profileOf(claims: Record<string, unknown>, config: BridgeConfig): Profile {
  const id = whole(claims.sub, ID_BYTES);
  if (!id) throw Object.assign(new RangeError(), { code: "unusable_sub" });
  const [name, email] = [shortened(claims.name), whole(claims.email, ID_BYTES)];
  // A browser must have something to show.
  const username = name ? undefined : (shortened(claims.preferred_username) ?? (email ? undefined : shortened(id)));
  return {
    id,
    name,
    given_name: shortened(claims.given_name),
    email,
    username,
    picture: allowedPicture(claims.picture, config),
  };
}

/** What `domain-hint` matches. */
export const domainsOf = ({ email }: Profile): string[] => (email?.includes("@") ? [email.split("@").at(-1)!] : []);
