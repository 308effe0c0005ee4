// The entry of login.js, for the page that follows a login or ends a continuation.
import { browser } from "../common/fedcm/api.js";
import { closeLoginPopup, resolveContinuation } from "./index.js";

const { returnTo, cancelled, token, clientId = "" } = document.currentScript?.dataset ?? {};

if (token) void resolveContinuation(token, { clientId });
else if (cancelled !== undefined) browser.IdentityProvider?.close?.();
else void closeLoginPopup(returnTo || undefined);
