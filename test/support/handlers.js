// createFedcmHandler over a small adapter, and plain Requests for it.
import { createFedcmHandler } from "fedcm-button/server";
import { ADA, GRACE, PROVIDER, sampleConfig, SITE } from "./config.js";
import { sessionIds } from "./world.js";

export const AS_FEDCM = { "Sec-Fetch-Dest": "webidentity", Origin: SITE, Cookie: "session=ada" };
export const FROM_POPUP = { Origin: PROVIDER, "Sec-Fetch-Site": "same-origin", Cookie: "session=ada" };

const defined = (values) => Object.entries(values).filter(([, value]) => value !== undefined);

export function fedcmProvider(adapterChanges, configChanges) {
  const [issued, errors, disconnected] = [[], [], []];
  const handler = createFedcmHandler(sampleConfig(configChanges), {
    accounts: (request) => [ADA, GRACE].filter(({ id }) => sessionIds(request.headers.get("cookie")).includes(id)),
    issueToken: (request) => (issued.push(request), { token: "SECRET-TOKEN" }),
    disconnect: (request) => void disconnected.push(request),
    onError: (error) => errors.push(String(error)),
    ...adapterChanges,
  });

  /** A GET, or with a form a POST. */
  const send = (path, headers = {}, form = undefined) =>
    handler(
      new Request(PROVIDER + path, {
        method: form ? "POST" : "GET",
        headers: defined(headers),
        body: form && new URLSearchParams(defined(form)),
      }),
    );
  const popupPath = (query) =>
    `/button/popup?${new URLSearchParams(defined({ client_id: "shop", origin: SITE, ...query }))}`;

  return {
    handler,
    send,
    issued,
    errors,
    disconnected,
    accounts: (headers) => send("/button/fedcm/accounts", { ...AS_FEDCM, ...headers }),
    assertion: (headers, form) =>
      send("/button/fedcm/assertion", { ...AS_FEDCM, ...headers }, { client_id: "shop", account_id: "ada", ...form }),
    disconnect: (headers, form) =>
      send(
        "/button/fedcm/disconnect",
        { ...AS_FEDCM, ...headers },
        { client_id: "shop", account_hint: "ada", ...form },
      ),
    chooser: (query, headers) => send(popupPath(query), { Cookie: "session=ada.grace", ...headers }),
    choose: (query, headers, form) =>
      send(popupPath(query), { ...FROM_POPUP, ...headers }, { account_id: "ada", ...form }),
  };
}

/** What a popup page tells its script. */
export const stepOf = (page) =>
  JSON.parse(/data-step="([^"]*)"/.exec(page)[1].replaceAll("&quot;", '"').replaceAll("&amp;", "&"));
