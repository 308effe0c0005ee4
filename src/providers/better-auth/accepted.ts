import type { Accepted } from "../shared/sign-in.js";
import { rememberSignIn } from "./consent.js";
import { issueIdToken, type Issued } from "./id-token.js";
import type { Caller, OAuthClient, Integration } from "./integration.js";

/** What can be done with a code that the provider has issued. */
export const acceptedWith = (
  integration: Integration,
  caller: Caller,
  client: OAuthClient,
  issued: Issued,
): Accepted => ({
  code: issued.code,
  redeem: (verifier, fields) => issueIdToken(integration, caller, { client, issued, fields, verifier }),
  discard: () => caller.auth.internalAdapter.consumeVerificationValue(issued.id),
  async remember() {
    if (client.skipConsent) await rememberSignIn(caller.auth, issued.login.user.id, client.clientId);
  },
});
