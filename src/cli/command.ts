import { parseArgs, type ParseArgsConfig } from "node:util";

export const EXIT = { ok: 0, failed: 1, input: 2 } as const;

export const SERVE_DEFAULTS = { host: "127.0.0.1", port: "5190" };

export interface Command {
  summary: string;
  usage: string;
  /** Resolves with the exit code. */
  run(args: string[]): Promise<number>;
}

/** A mistake in the arguments or the config file. */
export class InputError extends Error {}

export function parseArguments<Config extends ParseArgsConfig>(config: Config): ReturnType<typeof parseArgs<Config>> {
  try {
    return parseArgs(config);
  } catch (error) {
    throw new InputError(`${(error as Error).message.split(/\.\s/)[0]}. See --help.`);
  }
}

export function required(value: string | undefined, name: string): string {
  if (!value) throw new InputError(`${name} is required. See --help.`);
  return value;
}

export function urlArgument(
  value: string | undefined,
  name: string,
  problemOf: (text: string) => string | undefined,
): URL {
  const text = required(value?.trim(), name);
  const problem = problemOf(text);
  if (problem) throw new InputError(`${name} ${problem}`);
  return new URL(text);
}
