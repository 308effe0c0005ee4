// The login popup can check what the dialog's request cannot. A pass lets that request, which follows at once, rely on it.
import type { Jar } from "./jar.js";

export interface Pass {
  /** With no id the popup has failed, and the dialog offers a way on to the site's login that names nobody. */
  id?: string | undefined;
  /** The site's hints. Its own login decides who signs in, so the dialog must not turn the account away for them. */
  loginHint?: string | undefined;
  domainHint?: string | undefined;
}

const COOKIE = "pass";
const SECONDS = 15;

export const givePass = (jar: Jar, pass: Pass): Promise<void> => jar.write(COOKIE, pass, SECONDS);

/** A pass counts once. */
export async function takePass(jar: Jar): Promise<Pass | undefined> {
  const pass = await jar.read<Pass>(COOKIE);
  jar.remove(COOKIE);
  return pass;
}
