// Runs before Lit is parsed, so that the browser's requests to the provider overlap with that work.
import { requestUserInfo, type AccountSource } from "./user-info.js";

const button = document.body.firstElementChild as HTMLElement & AccountSource;
const sources = {
  configURL: button.getAttribute("config-url")!,
  clientId: new URLSearchParams(location.search).get("client_id") ?? "",
  route: button.getAttribute("user-info-url"),
  isBridge: !!button.dataset.bridge,
};
button.setAttribute("client-id", sources.clientId);

const unread = [requestUserInfo(sources)];
// The element deals with a rejection, but may not exist yet when it comes.
unread[0]!.catch(() => {});
button.findAccounts = () => unread.pop() ?? requestUserInfo(sources);
