// On a site with `autoSignIn`: asks the bridge for this session's one press, and tells the page.
import { AUTO_SIGN_IN_PATH } from "../common/protocol/routes.js";
import { queryOf } from "../common/web-url.js";
import { matchingAccounts } from "./accounts.js";
import type { FedcmPersonalizedButton } from "./personalized-button.js";

/** The first request has the bridge note the press in a cookie. The second shows that the browser has kept that cookie. */
async function claimPress(clientId: string): Promise<boolean> {
  const ask = async (claim?: string): Promise<{ claim?: string; isStored?: boolean }> =>
    (await fetch(`.${AUTO_SIGN_IN_PATH}${queryOf({ client_id: clientId, claim })}`, { method: "POST" })).json();
  const { claim } = await ask();
  return !!claim && !!(await ask(claim)).isStored;
}

/** Returns a function that takes the page's word on whether it would press now. A frame asks once, when it first has a name. */
export function watchForAutoSignIn(button: FedcmPersonalizedButton, signIn: () => void): (mayPress: boolean) => void {
  let [mayPress, hasAsked] = [false, false];

  async function check(): Promise<void> {
    const hasName = matchingAccounts(button.accounts ?? [], button.loginHint, button.domainHint).length > 0;
    if (hasAsked || !hasName || !mayPress || document.hidden) return;
    hasAsked = true;
    if ((await claimPress(button.clientId!).catch(() => false)) && !document.hidden) signIn();
  }

  button.addController({ hostUpdated: check });
  return (value) => {
    mayPress = value;
    void check();
  };
}
