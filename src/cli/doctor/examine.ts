import { DEFAULT_BASE_PATH } from "../../common/protocol/routes.js";
import { hasApproved } from "../../server/fedcm/accounts.js";
import { checkAccountLabel, checkAccounts } from "./accounts.js";
import { checkBridge } from "./bridge.js";
import { checkFrame, checkScript } from "./button.js";
import { checkConfig } from "./config.js";
import { Examination, type Deployment, type Finding } from "./examination.js";
import { checkLoginPage } from "./login.js";
import { tidyFindings } from "./report.js";
import { checkMetadata, checkRefusal, checkTokenGuards } from "./site-endpoints.js";
import { checkToken } from "./token.js";
import { checkUserInfo } from "./user-info.js";
import { checkWellKnown } from "./well-known.js";

/** Runs every check on a deployment. */
export async function examine(deployment: Deployment): Promise<Finding[]> {
  const exam = new Examination(deployment);
  const { endpoints, accountLabel } = await checkConfig(exam);
  // The integrations, and a bridge beside Keycloak, put the button below a path of their own.
  const knownPath = (endpoints.accounts_endpoint ?? deployment.configURL).pathname;
  deployment.basePath ??= /^(.*\/button)\/(fedcm\/accounts|fedcm\.json)$/.exec(knownPath)?.[1] ?? DEFAULT_BASE_PATH;
  const { accounts_endpoint, id_assertion_endpoint, disconnect_endpoint, client_metadata_endpoint, login_url } =
    endpoints;
  await checkWellKnown(exam, endpoints);
  const facts = await checkScript(exam);
  const accounts = accounts_endpoint ? await checkAccounts(exam, accounts_endpoint, login_url, !!facts?.handOff) : [];
  checkAccountLabel(exam, accountLabel, accounts);

  if (id_assertion_endpoint) {
    const accountId = accounts[0]?.id;
    const works =
      deployment.issueToken && (await checkToken(exam, id_assertion_endpoint, accountId, !!facts?.topLevelNonce));
    // Once a token has come, a faulty refusal costs the site only its error code.
    await checkRefusal(works ? exam.lenient : exam, "assertion", id_assertion_endpoint, login_url);
    await checkTokenGuards(exam, id_assertion_endpoint, accountId);
  }
  if (disconnect_endpoint) await checkRefusal(exam, "disconnect", disconnect_endpoint, login_url);
  if (client_metadata_endpoint) await checkMetadata(exam.lenient, client_metadata_endpoint);
  // A bridge's login_url is a route of its own, not a page that the operator chooses.
  if (login_url) await (facts?.handOff ? checkBridge : checkLoginPage)(exam, login_url);
  await checkFrame(exam, accounts);
  if (facts) {
    const approved = accounts.filter((account) => hasApproved(account, deployment.clientId));
    await checkUserInfo(exam, facts.personalizeWithCookies, accounts.length ? approved.length : undefined);
  }
  return tidyFindings(exam.findings, deployment.cookie);
}
