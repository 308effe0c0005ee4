/**
 * For an answer in the browser's login popup. Chrome signs a returning visitor in as soon as it hears "logged-in", and
 * from then on nothing closes the popup. So that is left to login.js, which says it and closes the window in one step.
 */
export function withholdLoggedIn(headers: Pick<Headers, "get" | "delete">): void {
  if (headers.get("Set-Login") === "logged-in") headers.delete("Set-Login");
}
