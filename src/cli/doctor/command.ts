import { isSameSite } from "../../bridge/domains.js";
import { DEFAULT_BASE_PATH } from "../../common/protocol/routes.js";
import { configSchema } from "../../server/config/schema.js";
import { originProblem, urlProblem } from "../../server/config/urls.js";
import { EXIT, InputError, parseArguments, required, urlArgument, type Command } from "../command.js";
import { readConfigFile } from "../config-file.js";
import { say } from "../terminal.js";
import type { Deployment, Finding } from "./examination.js";
import { examine } from "./examine.js";
import { formatCounts, formatFindings, formatPart } from "./report.js";
import { allIsWell, examineSite, originsIn } from "./sites.js";

const DEFAULT_TIMEOUT = "10";

const OPTIONS = {
  config: { type: "string" },
  "client-id": { type: "string" },
  origin: { type: "string" },
  cookie: { type: "string" },
  "issue-token": { type: "boolean", default: false },
  "base-path": { type: "string" },
  timeout: { type: "string", default: DEFAULT_TIMEOUT },
  json: { type: "boolean", default: false },
} as const;

type Arguments = ReturnType<typeof parseArguments<{ options: typeof OPTIONS; allowPositionals: true }>>;
type Print = (text: string) => void;

function howToAsk({ values }: Arguments): Pick<Deployment, "cookie" | "issueToken" | "timeoutMs"> {
  const cookie = (values.cookie ?? process.env.FEDCM_COOKIE)?.trim().replace(/^cookie:\s*/i, "");
  if (cookie && /[^ -~]/.test(cookie)) throw new InputError("The cookie must be one line of ASCII.");
  if (values["issue-token"] && !cookie) throw new InputError("--issue-token needs --cookie or FEDCM_COOKIE.");
  const timeoutMs = Math.ceil(Number(values.timeout) * 1000);
  if (!(timeoutMs > 0 && timeoutMs <= 600_000))
    throw new InputError("--timeout must be a number of seconds, up to 600.");
  return { cookie, issueToken: values["issue-token"], timeoutMs };
}

async function examineUrl(args: Arguments, print: Print): Promise<Finding[]> {
  const { values, positionals } = args;
  // Not quoted back: a stray argument is often half of a cookie.
  if (positionals.length > 1) throw new InputError("Give one CONFIG_URL, and put a cookie in quotes.");
  const asking = howToAsk(args);
  const basePath = configSchema.shape.basePath.safeParse(values["base-path"]);
  if (!basePath.success) throw new InputError(`--base-path ${basePath.error.issues[0]!.message}`);
  const findings = await examine({
    ...asking,
    configURL: urlArgument(positionals[0], "CONFIG_URL", urlProblem),
    clientId: required(values["client-id"], "--client-id"),
    origin: urlArgument(values.origin, "--origin", originProblem).origin,
    basePath: values["base-path"] === undefined ? undefined : basePath.data,
  });
  formatFindings(findings).forEach((line) => print(line));
  print("Only the provider was asked. To check the sites too, use --config.");
  return findings;
}

async function examineConfig(path: string, args: Arguments, print: Print): Promise<Finding[]> {
  const { values, positionals } = args;
  if (positionals.length || values.origin || values["base-path"])
    throw new InputError("With --config, give no CONFIG_URL, --origin or --base-path. Put a cookie in quotes.");
  const [asking, config, wanted] = [howToAsk(args), await readConfigFile(path), values["client-id"]];
  const sites = config.clients
    .filter(({ id }) => id === (wanted ?? id))
    .flatMap((client) => client.origins.map((origin) => ({ client, origin })));
  const configURL = new URL(config.configURL);
  // Browsers ask more of a provider for a site on another domain.
  const sample = sites.find(({ origin }) => !isSameSite(configURL, new URL(origin))) ?? sites[0];
  if (!sample) throw new InputError(`${path} has no site${wanted === undefined ? "" : ` ${JSON.stringify(wanted)}`}.`);

  const provider: Deployment = {
    ...asking,
    configURL,
    basePath: config.basePath,
    clientId: sample.client.id,
    origin: sample.origin,
    knownOrigins: originsIn(config),
  };
  const findings = await examine(provider);
  print(formatPart(`The provider, ${configURL.origin}`, findings));
  for (const [index, site] of sites.entries()) {
    const found = await examineSite(config, site, provider);
    print(formatPart(`[${index + 1}/${sites.length}] ${site.client.id}, ${site.origin}`, found, allIsWell(site)));
    findings.push(...found);
  }
  return findings;
}

export const doctorCommand: Command = {
  summary: "Check a deployment, and say how to fix each fault",
  usage: `Usage: fedcm-button doctor --config FILE [options]
       fedcm-button doctor CONFIG_URL --client-id ID --origin SITE [options]

  --config FILE      Check the provider and then every site, with the login page of each attached app.
                     Only the origins in this file are asked.
  --client-id ID     The site's client id. With --config, check only this site
  --origin SITE      The site's origin
  --cookie COOKIE    A signed-in Cookie header, to check the accounts too. It is never printed.
                     FEDCM_COOKIE does the same and stays out of the process list.
  --issue-token      With a cookie, ask for one real token and check its audience and nonce.
                     It is never printed. The provider may record consent for the account.
  --base-path PATH   Where the button is served. Default ${DEFAULT_BASE_PATH}, or the like path that the accounts are under
  --timeout SECONDS  For each request. Default ${DEFAULT_TIMEOUT}
  --json             Print {ok, findings: [{check, status, message, fix, site}]}`,

  async run(args) {
    const parsed = parseArguments({ args, options: OPTIONS, allowPositionals: true });
    const { config, json } = parsed.values;
    // A reader such as `head` may leave before the last site's line.
    process.stdout.on("error", (error: NodeJS.ErrnoException) => {
      if (error.code !== "EPIPE") throw error;
    });
    const print: Print = json ? () => {} : say;
    const findings = await (config === undefined ? examineUrl(parsed, print) : examineConfig(config, parsed, print));
    const ok = findings.every(({ status }) => status !== "fail");
    say(json ? JSON.stringify({ ok, findings }, null, 2) : formatCounts(findings));
    return ok ? EXIT.ok : EXIT.failed;
  },
};
