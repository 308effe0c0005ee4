import { APP_NAMES } from "../../server/config/apps.js";
import { originProblem } from "../../server/config/urls.js";
import { EXIT, InputError, parseArguments, required, urlArgument, type Command } from "../command.js";
import { openConfigFile, parseConfig, type FileConfig } from "../config-file.js";
import { replaceFile } from "../replace-file.js";
import { say } from "../terminal.js";
import { withRule } from "./edit-config.js";
import { deliveryTo, FOLDER_OPTIONS, withEarlierOptions, writeFolder } from "./folder.js";
import { outputFor } from "./output.js";

function checkEdited(text: string): FileConfig {
  try {
    return parseConfig(text);
  } catch (error) {
    throw new InputError(`Nothing was written. ${(error as Error).message}`);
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
  --text TEXT      Text that it contains, where the selector matches several
  --origin URL     The app's origin, if the config does not have the site yet. Repeat it for more.
  --first-party    The app is your own, and shows the name on the first view

To have nginx add the tag:

  --out DIR        Where to write the includes. Give each app a folder of its own.
  --upstream URL   The address in the app's proxy_pass
  --location PATH  The prefix of the app's location, if its proxy_pass strips or replaces that
  --static         Also write both scripts, for the app's own origin to serve. --no-static ends that.
  --root DIR       Where nginx will find that folder, if it is copied elsewhere
  --listen ADDRESS  A free loopback address and port for nginx. By default one in 127.0.0.0/8, which needs Linux

A second run keeps what you leave out, in the rule and in the folder. An empty value, as in --selector "", removes it.
Another --app starts a new rule.`,

  async run(args) {
    const [string, flag] = [{ type: "string" }, { type: "boolean" }] as const;
    const { values } = parseArguments({
      args,
      options: {
        ...{ config: string, "client-id": string, app: string, path: string, selector: string, text: string },
        ...{ origin: { ...string, multiple: true }, "first-party": flag },
        ...{ out: string, upstream: string, location: string, root: string, listen: string },
        ...{ static: flag, "no-static": flag },
      },
    });
    const { app, path, selector, out } = values;
    const [configPath, clientId] = [required(values.config, "--config"), required(values["client-id"], "--client-id")];
    const stray = FOLDER_OPTIONS.find((name) => values[name] && !out);
    if (stray) throw new InputError(`--${stray} needs --out. See --help.`);

    const file = await openConfigFile(configPath);
    const text = withRule(file.text, file.config, {
      clientId,
      rule: { app: app?.toLowerCase(), path, selector, text: values.text },
      origins: (values.origin ?? []).map((origin) => urlArgument(origin, "--origin", originProblem).origin),
      firstParty: !!values["first-party"],
    });
    const config = checkEdited(text);
    const client = config.clients.find(({ id }) => id === clientId)!;
    const options = out
      ? await withEarlierOptions(out, { ...values, static: values["no-static"] ? false : values.static })
      : {};
    const { files, paragraphs } = outputFor(config, client, out ? deliveryTo(out, options) : {});

    if (out) await writeFolder(out, files, options);
    const isChanged = text !== file.text;
    if (isChanged) replaceFile(configPath, file.bytes, text);
    const name =
      config.bridge &&
      !client.firstParty &&
      "The name shows after a visitor's first sign-in by the button. For an app of your own, --first-party shows it at once.";
    const done = isChanged ? `Wrote the rule in ${configPath}.` : `${configPath} has this rule already.`;
    const check = `Check it with: npx fedcm-button doctor --config ${configPath}`;
    say([done + (out ? ` Wrote the files in ${out}.` : ""), ...paragraphs, name, check].filter(Boolean).join("\n\n"));
    return EXIT.ok;
  },
};
