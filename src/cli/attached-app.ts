// What the files that `attach` writes add to an app's origin, and the doctor looks for there.

/** Where the app's origin serves its own copies of the scripts. */
export const STATIC_PATH = "/fedcm-button";

/** A request with this header gets the login page as it is without the includes. */
export const UNTOUCHED_HEADER = "Fedcm-Untouched";
