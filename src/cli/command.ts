import { parseArgs, type ParseArgsConfig } from "node:util";

export const EXIT = { ok: 0, failed: 1, input: 2 } as const;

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
  const problem = problemOf(required(value, name));
  if (problem) throw new InputError(`${name} ${problem}`);
  return new URL(value!);
}
