/** Where a tab's `sessionStorage` has the playground's last query string. */
export const SETTINGS_KEY = "playground-settings";
