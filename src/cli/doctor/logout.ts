// Whether "Use another account" can show, and whether the provider's logout leads back to the bridge.
import { randomUUID } from "node:crypto";
import { logoutUrlOf, refusesWayBack, type EndSession } from "../../bridge/provider/logout.js";
import type { BridgeInfo } from "../../bridge/routes.js";
import { CALLBACK_PATH, OTHER_ACCOUNT_PATH, PROBLEMS_HEADER } from "../../common/protocol/routes.js";
import { webUrl } from "../../common/web-url.js";
import { AS_PAGE, ask } from "./ask.js";
import { buttonUrl } from "./button.js";
import { shown, type Examination } from "./examination.js";
import { attributeOf, elementsOf } from "./html.js";

const CHECK = "bridge.logout";

async function isRefusedWithoutHint(
  exam: Examination,
  logout: EndSession,
  redirectUri: string,
): Promise<boolean | undefined> {
  const url = logoutUrlOf(logout, { wayBack: { redirectUri, state: "check" } });
  const answer = exam.isProvider(url) ? await ask(exam, "bridge", url, { headers: AS_PAGE }) : undefined;
  return answer && refusesWayBack(logout, url, answer.status, answer.headers.get("location"));
}

/** Only the bridge can get the hint. So this confirms on its page, and stops short of the provider's logout. */
async function isRefusedWithHint(exam: Examination): Promise<boolean | undefined> {
  const { cookie, clientId, origin } = exam.deployment;
  if (!cookie) return undefined;
  const start = buttonUrl(exam, OTHER_ACCOUNT_PATH, { client_id: clientId, return_to: origin, marker: randomUUID() });
  const page = await ask(exam, "bridge", start, { headers: AS_PAGE });
  const [form] = page ? elementsOf(page, "form") : [];
  const action = form && webUrl(attributeOf(form, "action"), start.href);
  if (action?.origin !== start.origin) return undefined;
  const headers = { ...AS_PAGE, "Sec-Fetch-Site": "same-origin", Cookie: cookie };
  const answer = await ask(exam, "bridge", action, { method: "POST", headers });
  if (answer?.headers.get(PROBLEMS_HEADER) === "post_logout_uri") return true;
  return answer?.headers.get("location")?.includes("id_token_hint=") ? false : undefined;
}

export async function checkLogout(exam: Examination, { logout }: BridgeInfo): Promise<void> {
  if (!logout) return;
  if (logout.by === "nothing")
    return exam.skip(CHECK, `"Use another account" does not show. The bridge says: ${shown(logout.why)}`);
  const secondTab = 'so "Use another account" opens it in a second tab.';
  if (logout.by === "page") {
    const fault = !logout.returnParam && `The page of bridge.logoutUrl is not told the way back, ${secondTab}`;
    return void exam.lenient.check(
      CHECK,
      fault,
      "If a query parameter says where it goes on, name that in bridge.logoutReturnParam.",
    );
  }
  if (!webUrl(logout.url)) return;
  const { href } = buttonUrl(exam, CALLBACK_PATH);
  const isRefused = await (logout.needsHint ? isRefusedWithHint(exam) : isRefusedWithoutHint(exam, logout, href));
  const client = `the client ${shown(logout.clientId)}`;
  if (isRefused === undefined) {
    const how = logout.needsHint ? " Give a cookie to be sure." : "";
    return exam.skip(CHECK, `For "Use another account", ${client} needs the post-logout redirect URI ${href}.${how}`);
  }
  if (!isRefused) return exam.note(CHECK, `The provider takes the post-logout redirect URI ${href}.`);
  exam.lenient.check(
    CHECK,
    `The provider's logout refuses the way back, ${secondTab}`,
    `Add ${href} to the post-logout redirect URIs of ${client}.`,
  );
}
