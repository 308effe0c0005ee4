// Paths below `basePath` that browsers ask for.
export const FRAME_PATH = "/frame";
export const CLIENT_PATH = "/client";
export const LABELS_PATH = "/labels";
export const POPUP_PATH = "/popup";
export const USER_INFO_PATH = "/fedcm/user-info";
export const LOGIN_SCRIPT_PATH = "/login.js";

// The paths that only a bridge has.
export const ENTER_PATH = "/enter";
export const CALLBACK_PATH = "/callback";
/** The frame posts here that the visitor has clicked. */
export const CLICK_PATH = "/fedcm/click";
/** The frame posts here that its login has ended at a page of the provider's. */
export const DEAD_END_PATH = "/fedcm/dead-end";
export const BRIDGE_INFO_PATH = "/bridge.json";

/** The longest URL that a bridge carries through its login. It goes in the `state`. */
export const MAX_RETURN_TO_LENGTH = 512;

/** On the answer of the user-info route, if it leaves out some of the accounts that are logged in. */
export const OTHER_ACCOUNTS_HEADER = "Fedcm-Other-Accounts";

/** On the answer of a bridge's callback: the codes of the problems that this login met, for the doctor. */
export const PROBLEMS_HEADER = "Fedcm-Bridge-Problems";

export const DEFAULT_BASE_PATH = "/button";
export const WELL_KNOWN_PATH = "/.well-known/web-identity";

/** The query parameter that tells the provider's login page where the popup goes on. */
export const RETURN_TO = "return_to";

/** A way back that `login.js` of every release ignores. Given none, it follows the `return_to` of the page's own URL. */
export const NO_RETURN = "about:blank";
