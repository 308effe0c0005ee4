// Paths below `basePath` that browsers ask for.
export const EMBED_PATH = "/embed.js";
export const ATTACH_PATH = "/attach.js";
export const FRAME_PATH = "/frame";
export const CLIENT_PATH = "/client";
export const LABELS_PATH = "/labels";
/** The label of the `other-account` control in every language. It is empty where the provider has no way to another account. */
export const ANOTHER_LABELS_PATH = "/labels/another.json";
export const POPUP_PATH = "/popup";
export const USER_INFO_PATH = "/fedcm/user-info";
export const LOGIN_SCRIPT_PATH = "/login.js";

// The paths that only a bridge has.
export const CALLBACK_PATH = "/callback";
/** The frame posts here that the visitor has clicked. */
export const CLICK_PATH = "/fedcm/click";
/** The frame asks here whether the element may press the site's control by itself. */
export const AUTO_SIGN_IN_PATH = "/fedcm/auto-sign-in";
/** The site's page posts here that the visitor has signed in or out, which spends that press. */
export const SPEND_PATH = "/fedcm/spend";
export const OTHER_ACCOUNT_PATH = "/other-account";
export const BRIDGE_INFO_PATH = "/bridge.json";

/** On the answer of the user-info route, if it leaves out some of the accounts that are logged in. */
export const OTHER_ACCOUNTS_HEADER = "Fedcm-Other-Accounts";

/** On the answer of a bridge's callback: the code of the problem that this login met, for the doctor. */
export const PROBLEMS_HEADER = "Fedcm-Bridge-Problems";

/** How the `state` of a bridge's login in the browser's popup starts. A proxy tells that login from a site's by it. */
export const POPUP_STATE_PREFIX = "fedcm-popup-";

/** After a logout, the bridge puts this and the tab's one-time marker in the URL of the site's page. */
export const LOGGED_OUT = "fedcm-button-logged-out=";

export const DEFAULT_BASE_PATH = "/button";
export const WELL_KNOWN_PATH = "/.well-known/web-identity";

/** The query parameter that tells the provider's login page where the popup goes on. */
export const RETURN_TO = "return_to";
