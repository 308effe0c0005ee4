// What a provider answers to a hand-off. Browsers want a token, and these are worth nothing.
export const HAND_OFF_TOKEN = "hand-off";

/** The browser has chosen by itself although several accounts are logged in, so the element asks again with the chooser. */
export const CHOOSE_ACCOUNT_TOKEN = "hand-off:choose";

/** The key in `params` by which the element says that it will ask again. */
export const ASKS_AGAIN = "hand_off_again";

/** An error code: the chosen account is no longer logged in, so the site's login would sign in someone else. */
export const ACCOUNT_GONE = "account_gone";
