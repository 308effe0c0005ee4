import { browser, type UserInfo } from "../common/fedcm/api.js";
import { DEAD_END_PATH, OTHER_ACCOUNTS_HEADER } from "../common/protocol/routes.js";

/** Frames of one page hold it in turn, so that they share one login. */
const LEARNING_LOCK = "fedcm-button:learn";
/** A provider that hangs must not keep the lock from the other frames for ever. */
const LEARNING_MS = 30_000;

/**
 * Some providers keep one request for each session, to resume after the password. This header, which follows redirects,
 * tells frameworks such as Spring Security not to keep the frame's in place of a site's.
 */
const IN_BACKGROUND = { "X-Requested-With": "XMLHttpRequest" };

/** The provider's answer. With `mayLearn`, a bridge does not know the visitor yet, and could find out. */
interface Answer {
  accounts: UserInfo[];
  mayLearn?: boolean;
}

interface Sources {
  configURL: string;
  clientId: string;
  /** Where the provider answers with cookies, if it does. */
  route: string | null | undefined;
  /** On a bridge: whether that route is asked "first", or "second" after `getUserInfo`. */
  bridgeOrder?: string | undefined;
}

async function askProvider(url: string): Promise<Answer> {
  const init = { mode: "same-origin", headers: IN_BACKGROUND, signal: AbortSignal.timeout(LEARNING_MS) } as const;
  const response = await fetch(url, init);
  const base = new URL("..", new URL(url, location.href)).href;
  // A bridge's login can end at a page of the provider's, which is not read. The bridge then waits before it tries again.
  if (!response.url.startsWith(base)) {
    await fetch(new URL(`.${DEAD_END_PATH}`, base), { ...init, method: "POST" });
    return { accounts: [] };
  }
  const answer = (await response.json()) as Answer;
  for (const account of answer.accounts) account.hasOthers = response.headers.has(OTHER_ACCOUNTS_HEADER);
  return answer;
}

async function askBridge(url: string): Promise<UserInfo[]> {
  const learn = (): Promise<Answer> => askProvider(`${url}&learn`);
  // Any page can open the frame's URL in a window, and only registered ones can frame it.
  if (parent === self || !navigator.locks) return (await askProvider(url)).accounts;
  const first = await navigator.locks.request(LEARNING_LOCK, { ifAvailable: true }, (lock) =>
    lock ? learn() : askProvider(url),
  );
  return (first.mayLearn ? await navigator.locks.request(LEARNING_LOCK, learn) : first).accounts;
}

/**
 * Asks who is signed in. For an unknown visitor, `getUserInfo` rejects.
 * Its answer is final, except on a bridge, where the provider is asked as well.
 */
export async function requestUserInfo({ configURL, clientId, route, bridgeOrder }: Sources): Promise<UserInfo[]> {
  const askBrowser = async (): Promise<UserInfo[] | undefined> =>
    browser.IdentityProvider?.getUserInfo?.({ configURL, clientId });
  const url = `${route}?${new URLSearchParams({ client_id: clientId })}`;
  if (!route || !bridgeOrder) return (await askBrowser()) ?? (route ? (await askProvider(url)).accounts : []);

  // The likelier source goes first, so that a known visitor costs one check.
  const sources = [askBrowser, () => askBridge(url)];
  let failure: unknown;
  for (const ask of bridgeOrder === "first" ? sources.reverse() : sources) {
    const accounts = await ask().catch((error: unknown) => void (failure ??= error));
    if (accounts?.length) return accounts;
  }
  if (failure) throw failure;
  return [];
}

/** How the element asks. index.ts provides it, and in the served frame early.ts, so that this code is not there twice. */
export interface AccountSource {
  findAccounts(): Promise<UserInfo[]>;
}
