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
export const BRIDGE_INFO_PATH = "/bridge.json";

/** On the answer of a bridge's callback: the codes of the problems that this login met, for the doctor. */
export const PROBLEMS_HEADER = "Fedcm-Bridge-Problems";

export const DEFAULT_BASE_PATH = "/button";
export const WELL_KNOWN_PATH = "/.well-known/web-identity";

/** The query parameter that tells the provider's login page where the popup goes on. */
export const RETURN_TO = "return_to";
