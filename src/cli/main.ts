#!/usr/bin/env node
import { createRequire } from "node:module";
import { buildCommand } from "./build.js";
import { EXIT, InputError, type Command } from "./command.js";
import { doctorCommand } from "./doctor/command.js";
import { serveCommand } from "./serve.js";

const COMMANDS = new Map<string | undefined, Command>([
  ["build", buildCommand],
  ["serve", serveCommand],
  ["doctor", doctorCommand],
]);

const HELP = `Usage: fedcm-button <command> [options]

${[...COMMANDS].map(([name, { summary }]) => `  ${name!.padEnd(8)}${summary}`).join("\n")}

  -h, --help     Show this, or a command's options
  -v, --version  Show the version

Exit codes: 0 done, 1 failed or faults found, 2 wrong arguments or config`;

async function main(args: string[]): Promise<number> {
  const [name, ...rest] = args;
  const command = COMMANDS.get(name);
  if (name === "help" || args.includes("--help") || args.includes("-h")) {
    console.log(command ? `${command.summary}\n\n${command.usage}` : HELP);
  } else if (name === "--version" || name === "-v") {
    console.log((createRequire(import.meta.url)("../package.json") as { version: string }).version);
  } else if (command) {
    return command.run(rest);
  } else {
    throw new InputError(`${name ? `Unknown command ${JSON.stringify(name)}.` : "Name a command."}\n\n${HELP}`);
  }
  return EXIT.ok;
}

process.exitCode = await main(process.argv.slice(2)).catch((error: Error) => {
  console.error(`fedcm-button: ${error.message}`);
  return error instanceof InputError ? EXIT.input : EXIT.failed;
});
