// Reads and writes the cookies that describe a visitor.
import { createHmac, hash, randomBytes } from "node:crypto";
import type { Client } from "../../server/index.js";
import { domainHints, now, publicAccount } from "../../server/internal.js";
import type { Decrypted } from "../cookies/cipher.js";
import { CLOCK_SKEW_SECONDS, type SessionDigest, type StoredVisitor } from "../cookies/table.js";
import type { BridgeRequest } from "../request.js";
import type { Stored, Visitor } from "./memory.js";
import { readSites, storedSites, withoutSite, withSites, type Sites } from "./sites.js";

/** The browser does not say which cookie of that name is the provider's, so all of them count. */
export function sessionValues({ bridge, cookies }: BridgeRequest): string[] {
  const { sessionCookie, loginCookie } = bridge.provider;
  return loginCookie && !cookies.values(loginCookie).length ? [] : cookies.values(sessionCookie);
}

const hmacOf = (key: string, values: string[]): string =>
  createHmac("sha256", key).update(values.toSorted().join(";")).digest("base64url");

/** Returns nothing if there is no session cookie. */
export function digestSession(values: string[]): SessionDigest | undefined {
  if (!values.length) return undefined;
  const key = randomBytes(16).toString("base64url");
  return { key, hash: hmacOf(key, values), count: values.length > 1 ? values.length : undefined };
}

export const isSameSession = (values: string[], digest: SessionDigest | undefined): boolean =>
  !!digest && values.length > 0 && hmacOf(digest.key, values) === digest.hash;

function visitorOf({ bridge }: BridgeRequest, stored: StoredVisitor, exp: number, sites: Sites): Visitor {
  const { profile } = stored;
  const account = publicAccount({ ...profile, domain_hints: domainHints(profile.email) }, bridge.config.configURL);
  return { stored, exp, account, ownSites: bridge.approvals.of(sites, stored) };
}

/** One that this browser does not own may be planted. It loses its id, so that the provider is asked anew, or counts as absent. */
async function openVisitor({ bridge, cookies }: BridgeRequest): Promise<Decrypted<StoredVisitor> | undefined> {
  const opened = await cookies.open("visitor");
  if (!opened || opened.value.id === cookies.text("owner")) return opened;
  return bridge.provider.frameLogin === "off" ? undefined : { ...opened, value: { ...opened.value, id: undefined } };
}

export async function readStored(request: BridgeRequest): Promise<Stored> {
  const { bridge, cookies } = request;
  const values = sessionValues(request);
  const key = hash(
    "sha256",
    [cookies.text("visitor"), cookies.text("owner"), cookies.text("sites"), ...values].join(";"),
    "base64",
  );
  const cached = bridge.memory.stored.get(key);
  if (cached && cached.exp > now()) return cached;

  // The sites are opened for nobody too, so that a rotation of the keys reaches those who are logged out.
  const [visitor, opened] = await Promise.all([openVisitor(request), cookies.open("sites")]);
  const sites = readSites(opened?.value ?? [], (opened?.exp ?? 0) - bridge.cookieRules.sites.seconds);
  const stored = {
    visitor: visitor && visitorOf(request, visitor.value, visitor.exp, sites),
    hasSameSession: !!visitor && (!bridge.provider.sessionCookie || isSameSession(values, visitor.value.session)),
    sites,
    exp: Math.min(visitor?.exp ?? Infinity, opened?.exp ?? Infinity),
  };
  // A cookie under an old key must be replaced each time that it comes.
  if (stored.hasSameSession && !visitor!.hasOldKey && !opened?.hasOldKey) bridge.memory.stored.set(key, stored);
  return stored;
}

export const writeSites = ({ cookies }: BridgeRequest, sites: Sites): void =>
  cookies.write("sites", storedSites(sites));

/** Stores what a code flow has found. */
export function remember(request: BridgeRequest, found: StoredVisitor, sites: Sites): Visitor {
  request.cookies.write("visitor", found);
  request.cookies.write("owner", found.id!);
  return visitorOf(request, found, now() + request.bridge.cookieRules.visitor.seconds, sites);
}

/** Stores a change to a visitor, and keeps the cookie's end. */
export function amend(
  request: BridgeRequest,
  visitor: Visitor,
  changes: Partial<StoredVisitor>,
  sites: Sites,
): Visitor {
  const stored = { ...visitor.stored, ...changes };
  request.cookies.write("visitor", stored, { seconds: visitor.exp - now() });
  return visitorOf(request, stored, visitor.exp, sites);
}

export function forget({ cookies }: BridgeRequest): void {
  for (const kind of ["visitor", "owner", "checked"] as const) cookies.remove(kind);
}

/** `at` is when the provider confirmed this visitor, as `Date.now()` counts. */
export function noteConfirmation(request: BridgeRequest, { stored }: Visitor, sites: Sites, at: number): void {
  const { bridge, cookies } = request;
  if (sites.clicks.length) writeSites(request, withSites(sites, stored, []));
  if (!bridge.provider.sessionCookie || bridge.provider.cookieSameSite === "None") return;
  const checkedAt = Math.floor(at / 1000);
  cookies.write("checked", `${checkedAt}.${stored.id}`, {
    seconds: checkedAt + bridge.cookieRules.checked.seconds - now(),
  });
}

export function wasConfirmedLately({ bridge, cookies }: BridgeRequest, { stored }: Visitor): boolean {
  const [checkedAt, id] = cookies.text("checked").split(".");
  const isRecent = Math.abs(now() - Number(checkedAt)) < bridge.cookieRules.checked.seconds + CLOCK_SKEW_SECONDS;
  return isRecent && id === stored.id;
}

/** From every account, unless one is named. */
export async function disconnectSite(request: BridgeRequest, sub: string | undefined, site: Client): Promise<void> {
  writeSites(request, withoutSite((await readStored(request)).sites, sub, site));
}
