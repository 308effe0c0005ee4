import { closest, distance } from "fastest-levenshtein";
import type * as z from "zod/mini";
import { toDotPath } from "zod/v4/core";

type Path = readonly PropertyKey[];

const fieldName = (path: Path): string => toDotPath(path) || "the config";

/** The keys that the schema allows in the object at `path`. */
function keysAt(schema: z.core.$ZodType, path: Path): string[] {
  const { def } = (schema as z.core.$ZodTypes)._zod;
  if (def.type === "default" || def.type === "optional") return keysAt(def.innerType, path);
  if (def.type === "array") return keysAt(def.element, path.slice(1));
  if (def.type === "record") return keysAt(def.valueType, path.slice(1));
  const { shape } = def as z.core.$ZodObjectDef;
  return path.length ? keysAt(shape[path[0] as string]!, path.slice(1)) : Object.keys(shape);
}

function fixForKey(key: string, allowed: string[]): string {
  const lowerCase = allowed.map((name) => name.toLowerCase());
  const nearest = closest(key.toLowerCase(), lowerCase);
  return distance(key.toLowerCase(), nearest) <= Math.max(2, key.length / 3)
    ? `Did you mean "${allowed[lowerCase.indexOf(nearest)]}"?`
    : `The keys here are ${allowed.join(", ")}.`;
}

const KINDS: Record<string, string> = {
  string: "text in quotes",
  boolean: "true or false, without quotes",
  number: "a number, without quotes",
  array: "a list in [ ]",
};

function describeIssue(issue: z.core.$ZodIssue, schema: z.ZodMiniType): string[] {
  const field = fieldName(issue.path);
  switch (issue.code) {
    case "unrecognized_keys":
      return issue.keys.map(
        (key) => `${fieldName([...issue.path, key])} is not a known key. ${fixForKey(key, keysAt(schema, issue.path))}`,
      );
    case "invalid_type": {
      const kind = KINDS[issue.expected] ?? "an object in { }";
      return [issue.input === undefined ? `${field} is missing. Add it, as ${kind}.` : `${field} must be ${kind}.`];
    }
    case "invalid_key":
      return [`${field} is not a language tag. Write one such as "pt-BR".`];
    default:
      return [`${field} ${issue.message}`];
  }
}

export const configError = (subject: string, problems: string[]): TypeError =>
  new TypeError(`Invalid ${subject}:\n${problems.map((problem) => `  - ${problem}`).join("\n")}`);

/** Parses a value, or throws a TypeError with a line for each wrong field. */
export function parseOrExplain<Schema extends z.ZodMiniType>(
  schema: Schema,
  value: unknown,
  subject: string,
): z.output<Schema> {
  const result = schema.safeParse(value, { reportInput: true });
  if (result.success) return result.data;
  throw configError(
    subject,
    result.error.issues.flatMap((issue) => describeIssue(issue, schema)),
  );
}
