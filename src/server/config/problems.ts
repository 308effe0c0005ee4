import { closest, distance } from "fastest-levenshtein";
import * as z from "zod";

type Path = readonly PropertyKey[];

const fieldName = (path: Path): string => z.core.toDotPath(path) || "the config";

/** The keys that the schema allows in the object at `path`. */
function keysAt(schema: z.core.$ZodType, path: Path): string[] {
  if (schema instanceof z.ZodDefault || schema instanceof z.ZodOptional) return keysAt(schema.unwrap(), path);
  if (schema instanceof z.ZodArray) return keysAt(schema.element, path.slice(1));
  if (schema instanceof z.ZodRecord) return keysAt(schema.valueType, path.slice(1));
  const { shape } = schema as z.ZodObject;
  return path.length ? keysAt(shape[path[0] as string] as z.core.$ZodType, path.slice(1)) : Object.keys(shape);
}

function mendForKey(key: string, allowed: string[]): string {
  const lowerCase = allowed.map((name) => name.toLowerCase());
  const nearest = closest(key.toLowerCase(), lowerCase);
  return distance(key.toLowerCase(), nearest) <= Math.max(2, key.length / 3)
    ? `Did you mean "${allowed[lowerCase.indexOf(nearest)]}"?`
    : `The keys here are ${allowed.join(", ")}.`;
}

const KINDS: Record<string, string> = {
  string: "text in quotes",
  boolean: "true or false, without quotes",
  array: "a list in [ ]",
};

function describeIssue(issue: z.core.$ZodIssue, schema: z.ZodType): string[] {
  const field = fieldName(issue.path);
  switch (issue.code) {
    case "unrecognized_keys":
      return issue.keys.map(
        (key) =>
          `${fieldName([...issue.path, key])} is not a known key. ${mendForKey(key, keysAt(schema, issue.path))}`,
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
export function parseOrExplain<Schema extends z.ZodType>(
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
