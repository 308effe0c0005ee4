/** The element's name, unless its script has `data-tag`. */
export const DEFAULT_TAG = "fedcm-button";
