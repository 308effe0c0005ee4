import { DEFAULT_BASE_PATH } from "../../common/protocol/routes.js";
import { configSchema } from "../../server/config/schema.js";
import { originProblem, urlProblem } from "../../server/config/urls.js";
import { EXIT, InputError, parseArguments, required, urlArgument, type Command } from "../command.js";
import { say } from "../terminal.js";
import type { Deployment } from "./examination.js";
import { examine } from "./examine.js";
import { formatReport } from "./report.js";

const DEFAULT_TIMEOUT = "10";

function readArguments(args: string[]): Deployment & { json: boolean } {
  const { values, positionals } = parseArguments({
    args,
    allowPositionals: true,
    options: {
      "client-id": { type: "string" },
      origin: { type: "string" },
      cookie: { type: "string" },
      "issue-token": { type: "boolean", default: false },
      "base-path": { type: "string" },
      timeout: { type: "string", default: DEFAULT_TIMEOUT },
      json: { type: "boolean", default: false },
    },
  });
  // Not quoted back: a stray argument is often half of a cookie.
  if (positionals.length > 1) throw new InputError("Give one CONFIG_URL, and put a cookie in quotes.");
  const cookie = (values.cookie ?? process.env.FEDCM_COOKIE)?.trim().replace(/^cookie:\s*/i, "");
  if (cookie && /[^ -~]/.test(cookie)) throw new InputError("The cookie must be one line of ASCII.");
  if (values["issue-token"] && !cookie) throw new InputError("--issue-token needs --cookie or FEDCM_COOKIE.");
  const timeoutMs = Math.ceil(Number(values.timeout) * 1000);
  if (!(timeoutMs > 0 && timeoutMs <= 600_000))
    throw new InputError("--timeout must be a number of seconds, up to 600.");
  const basePath = configSchema.shape.basePath.safeParse(values["base-path"]);
  if (!basePath.success) throw new InputError(`--base-path ${basePath.error.issues[0]!.message}`);
  return {
    configURL: urlArgument(positionals[0], "CONFIG_URL", urlProblem),
    clientId: required(values["client-id"], "--client-id"),
    origin: urlArgument(values.origin, "--origin", originProblem).origin,
    basePath: values["base-path"] === undefined ? undefined : basePath.data,
    cookie,
    issueToken: values["issue-token"],
    timeoutMs,
    json: values.json,
  };
}

export const doctorCommand: Command = {
  summary: "Check a deployment, and say how to fix each fault",
  usage: `Usage: fedcm-button doctor CONFIG_URL --client-id ID --origin SITE [options]

  --client-id ID     The site's client id
  --origin SITE      The site's origin
  --cookie COOKIE    A signed-in Cookie header, to check the accounts too. It is never printed.
                     FEDCM_COOKIE does the same and stays out of the process list.
  --issue-token      With a cookie, ask for one real token and check its audience and nonce.
                     It is never printed. The provider may record consent for the account.
  --base-path PATH   Where the button is served. Default ${DEFAULT_BASE_PATH}, or the like path that the accounts are under
  --timeout SECONDS  For each request. Default ${DEFAULT_TIMEOUT}
  --json             Print {ok, findings: [{check, status, message, fix}]}`,

  async run(args) {
    const { json, ...deployment } = readArguments(args);
    const findings = await examine(deployment);
    const ok = findings.every(({ status }) => status !== "fail");
    say(json ? JSON.stringify({ ok, findings }, null, 2) : formatReport(findings));
    return ok ? EXIT.ok : EXIT.failed;
  },
};
