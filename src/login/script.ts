// The entry of login.js, for the page that follows a login.
import { closeLoginPopup } from "./index.js";

closeLoginPopup(document.currentScript?.dataset.returnTo || undefined);
