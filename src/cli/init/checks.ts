// The ways in which the bridge notices the end of a session, as keys of `bridge` with their comments.
import type { ServerMetadata } from "openid-client";

/** A value for the config file, with the reason that goes above it. */
export interface Choice {
  value: unknown;
  why: string;
}

export type Settings = Record<string, Choice>;

export const cookie = (value: string, why = "The name shows only while this cookie keeps its value."): Settings => ({
  sessionCookie: { value, why },
});

export const userinfo = (why: string): Settings => ({
  tokenCheck: { value: "userinfo", why: `${why} So the name shows only while userinfo accepts the bridge's token.` },
});

/** For a provider that ends an idle session on the server, and leaves its cookie as it is. */
export const idleTimeout = (seconds: number, setting: string): Settings => ({
  maxAge: {
    value: seconds,
    why: `The default of ${setting}, in seconds. Keep the two equal, as the cookie outlives an idle session.`,
  },
});

const SHORT_MINUTES = 5;

const SHORT_LIFE = `On a shared computer, the name could stay for the next person. So maxAge ends it after ${SHORT_MINUTES} minutes.`;

/** Where no check is known to notice a logout, this alone ends the name. */
export const shortMaxAge = (caution: string): Choice => ({
  value: SHORT_MINUTES * 60,
  why: `${caution}\n${SHORT_LIFE}`,
});

export const GUESSED = "The check is a guess, and may not notice a logout. Test that it does before you raise maxAge.";

export function guessCheck(metadata: ServerMetadata): Settings {
  const value = ["userinfo", "introspection"].find((name) => metadata[`${name}_endpoint`]);
  // Without a token check there is nothing to guess, and the bridge's log will name a cookie that is wrong.
  if (!value) return cookie("session", "Replace this with the name of the provider's session cookie.");
  const why = "A guess. It notices a logout only if that revokes access tokens. If it does not, use sessionCookie.";
  return { tokenCheck: { value, why } };
}
