import { mkdir, readFile, writeFile } from "node:fs/promises";
import { dirname, join, resolve } from "node:path";
import { APP_NAMES } from "../../server/config/apps.js";
import { originProblem, serverAddressProblem } from "../../server/config/urls.js";
import { EXIT, InputError, parseArguments, required, urlArgument, type Command } from "../command.js";
import { openConfigFile, parseConfig, type FileConfig } from "../config-file.js";
import { replaceFile } from "../replace-file.js";
import { say } from "../terminal.js";
import { withRule } from "./edit-config.js";
import { firstLine, NGINX_FILES } from "./nginx.js";
import { outputFor } from "./output.js";

/** Our server block could not repeat the location's proxy_ssl lines, and so would not check the app's certificate. */
const upstreamProblem = (text: string): string | undefined =>
  /^https:/i.test(text)
    ? "is HTTPS, which the includes cannot reach as your location does. Use the app's plain HTTP port, or its own setting."
    : serverAddressProblem(text);

function readListen(text: string | undefined): string | undefined {
  if (text === undefined || /^127(\.\d{1,3}){3}:\d{1,5}$/.test(text)) return text;
  throw new InputError("--listen must be a loopback address with a port, such as 127.0.0.1:5191.");
}

function checkEdited(text: string): FileConfig {
  try {
    return parseConfig(text);
  } catch (error) {
    throw new InputError(`Nothing was written. ${(error as Error).message}`);
  }
}

/** Only the files of an earlier run for the same site are replaced. */
async function requireOwnFolder(out: string, files: Record<string, string>): Promise<void> {
  for (const name of Object.values(NGINX_FILES).filter((each) => each in files)) {
    const earlier = await readFile(join(out, name), "utf8").catch(() => undefined);
    if (earlier !== undefined && firstLine(earlier) !== firstLine(files[name]!))
      throw new InputError(
        `${join(out, name)} was not written for this site. Nothing was written. Choose another --out.`,
      );
  }
}

async function writeFiles(out: string, files: Record<string, string>): Promise<void> {
  for (const [name, text] of Object.entries(files)) {
    await mkdir(dirname(join(out, name)), { recursive: true });
    await writeFile(join(out, name), text);
  }
}

export const attachCommand: Command = {
  summary: "Put the button on an app without editing it: add its rule, and say where the tag goes",
  usage: `Usage: fedcm-button attach --config FILE --client-id ID (--app NAME | --path PATH --selector CSS) [options]

  --config FILE    The config to change. Its comments stay.
  --client-id ID   The app's client id at the provider
  --app NAME       ${APP_NAMES.join(", ").replace(/(.{70,}?) /g, "$1\n                   ")}
  --path PATH      The login page's path. With --app, for an app under a prefix
  --selector CSS   The link or button that starts the login
  --text TEXT      Text that it contains, where the selector matches several. "" removes it from the rule.
  --origin URL     The app's origin, if the config does not have the site yet. Repeat it for more.
  --first-party    The app is your own, and shows the name on the first view

To have nginx add the tag:

  --out DIR        Where to write the includes. Give each app a folder of its own.
  --upstream URL   The address in the app's proxy_pass
  --location PATH  The prefix of the app's location, if its proxy_pass strips or replaces that
  --static         Also write both scripts, for the app's own origin to serve
  --root DIR       Where nginx will find that folder, if it is copied elsewhere
  --listen ADDRESS  A free loopback address and port for nginx. By default one in 127.0.0.0/8, which needs Linux`,

  async run(args) {
    const [string, flag] = [{ type: "string" }, { type: "boolean", default: false }] as const;
    const { values } = parseArguments({
      args,
      options: {
        ...{ config: string, "client-id": string, app: string, path: string, selector: string, text: string },
        ...{ origin: { ...string, multiple: true }, "first-party": flag },
        ...{ out: string, upstream: string, location: string, static: flag, root: string, listen: string },
      },
    });
    const { app, path, selector, out, upstream } = values;
    const [configPath, clientId] = [required(values.config, "--config"), required(values["client-id"], "--client-id")];
    const stray = (["upstream", "location", "static", "root", "listen"] as const).find((name) => values[name] && !out);
    if (stray) throw new InputError(`--${stray} needs --out. See --help.`);

    const file = await openConfigFile(configPath);
    const text = withRule(file.text, file.config, {
      clientId,
      rule: { app: app?.toLowerCase(), path, selector, text: values.text },
      origins: (values.origin ?? []).map((origin) => urlArgument(origin, "--origin", originProblem).origin),
      firstParty: values["first-party"],
    });
    const config = checkEdited(text);
    const client = config.clients.find(({ id }) => id === clientId)!;
    const { files, paragraphs } = outputFor(config, client, {
      root: out && resolve(values.root ?? out),
      isStatic: values.static,
      upstream: upstream === undefined ? undefined : urlArgument(upstream, "--upstream", upstreamProblem),
      location: values.location && new URL(values.location, "https://app.invalid").pathname,
      listen: readListen(values.listen),
    });

    if (out) {
      await requireOwnFolder(out, files);
      await writeFiles(out, files);
    }
    const isChanged = text !== file.text;
    if (isChanged) replaceFile(configPath, file.bytes, text);
    const name =
      config.bridge &&
      !client.firstParty &&
      "The name shows after a visitor's first sign-in by the button. For an app of your own, --first-party shows it at once.";
    const done = isChanged ? `Wrote the rule in ${configPath}.` : `${configPath} has this rule already.`;
    const check = `Check it with: fedcm-button doctor --config ${configPath}`;
    say([done + (out ? ` Wrote the files in ${out}.` : ""), ...paragraphs, name, check].filter(Boolean).join("\n\n"));
    return EXIT.ok;
  },
};
