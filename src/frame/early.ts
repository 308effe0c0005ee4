// Runs before Lit is parsed, so that the browser's requests to the provider overlap with that work.
import { requestUserInfo, type EarlyRequest } from "./user-info.js";

const button = document.body.firstElementChild as Element & EarlyRequest;
const clientId = new URLSearchParams(location.search).get("client_id") ?? "";

button.setAttribute("client-id", clientId);
button.earlyRequest = requestUserInfo(
  button.getAttribute("config-url")!,
  clientId,
  button.getAttribute("user-info-url"),
);
// The element deals with a rejection, but may not exist yet when it comes.
button.earlyRequest.catch(() => {});
