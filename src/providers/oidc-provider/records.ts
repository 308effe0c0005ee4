// Our own records, in the provider's store. An adapter may know only the library's models, so they are kept beside its
// interactions. They are of another kind, and the library refuses to load them as one.
import type Provider from "oidc-provider";
import type { Adapter } from "oidc-provider";
import { now } from "../../server/internal.js";

const KIND = "FedcmButtonRecord";

const storeOf = ({ Interaction }: Provider): Adapter => (Interaction as unknown as { adapter: Adapter }).adapter;

export async function readRecord<Value>(provider: Provider, id: string): Promise<Value | undefined> {
  const stored = await storeOf(provider).find(id);
  return stored?.kind === KIND && stored.exp! > now() ? (structuredClone(stored.lastSubmission) as Value) : undefined;
}

/** `exp` is in seconds since 1970. */
export async function writeRecord(provider: Provider, id: string, value: object, exp: number): Promise<void> {
  const payload = { kind: KIND, jti: id, iat: now(), exp, lastSubmission: { ...value } };
  // The record may have ended just now, and a store refuses a lifetime of 0 or takes it for no end.
  await storeOf(provider).upsert(id, payload, Math.max(exp - payload.iat, 1));
}

export async function removeRecord(provider: Provider, id: string): Promise<void> {
  await storeOf(provider).destroy(id);
}
