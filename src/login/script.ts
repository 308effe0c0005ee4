// The entry of login.js, for the page that follows a login or ends a continuation.
import { browser } from "../common/fedcm/api.js";
import { closeLoginPopup, resolveContinuation } from "./index.js";

const { returnTo, noReturn, cancelled, token, clientId = "" } = document.currentScript?.dataset ?? {};

if (token) void resolveContinuation(token, { clientId });
else if (noReturn !== undefined) void closeLoginPopup("");
else if (cancelled === undefined) void closeLoginPopup(returnTo || undefined);
// The provider's own popup has an opener, and the browser's login popup has none.
else if (window.opener) close();
else browser.IdentityProvider?.close?.();
