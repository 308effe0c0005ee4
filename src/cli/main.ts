#!/usr/bin/env node
import { createRequire } from "node:module";
import { EXIT, InputError, type Command } from "./command.js";
import { say, warn } from "./terminal.js";

/** Each is loaded when it is needed, so that a server does not hold the other commands' libraries in memory. */
const COMMANDS = new Map<string | undefined, () => Promise<Command>>([
  ["init", async () => (await import("./init/command.js")).initCommand],
  ["import-sites", async () => (await import("./import-sites/command.js")).importSitesCommand],
  ["attach", async () => (await import("./attach/command.js")).attachCommand],
  ["serve", async () => (await import("./serve/command.js")).serveCommand],
  ["doctor", async () => (await import("./doctor/command.js")).doctorCommand],
  ["build", async () => (await import("./build.js")).buildCommand],
]);

async function help(): Promise<string> {
  const lines = [...COMMANDS].map(async ([name, load]) => `  ${name!.padEnd(14)}${(await load()).summary}`);
  return `Usage: fedcm-button <command> [options]

${(await Promise.all(lines)).join("\n")}

  -h, --help     Show this, or a command's options
  -v, --version  Show the version

Exit codes: 0 done, 1 failed or faults found, 2 wrong arguments or config`;
}

async function main(args: string[]): Promise<number> {
  const [name, ...rest] = args;
  const command = await COMMANDS.get(name)?.();
  if (name === "help" || args.includes("--help") || args.includes("-h")) {
    say(command ? `${command.summary}\n\n${command.usage}` : await help());
  } else if (name === "--version" || name === "-v") {
    say((createRequire(import.meta.url)("../package.json") as { version: string }).version);
  } else if (command) {
    return command.run(rest);
  } else {
    throw new InputError(`${name ? `Unknown command ${JSON.stringify(name)}.` : "Name a command."}\n\n${await help()}`);
  }
  return EXIT.ok;
}

process.exitCode = await main(process.argv.slice(2)).catch((error: Error) => {
  warn(error.message);
  return error instanceof InputError ? EXIT.input : EXIT.failed;
});
