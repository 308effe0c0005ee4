// The entry of login.js, for the page that follows a login or ends a continuation.
import { closeLoginPopup, resolveContinuation } from "./index.js";

const { returnTo, token, clientId = "" } = document.currentScript?.dataset ?? {};

if (token) void resolveContinuation(token, { clientId });
else void closeLoginPopup(returnTo || undefined);
