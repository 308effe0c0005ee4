// The kinds of field that the config's schemas share.
import * as z from "zod/mini";

export const described = <Schema extends z.ZodMiniType>(schema: Schema, text: string): Schema =>
  schema.check(z.describe(text));

export const optional = <Schema extends z.ZodMiniType>(schema: Schema, text: string): z.ZodMiniOptional<Schema> =>
  described(z.optional(schema), text);

export const flag = (byDefault: boolean, text: string): z.ZodMiniDefault<z.ZodMiniBoolean<boolean>> =>
  described(z._default(z.boolean(), byDefault), text);

export const line = (limit: number): z.ZodMiniString<string> =>
  z.string().check(
    z.regex(/\S/, "is empty. Give it a value."),
    z.maxLength(limit, `is too long. Use at most ${limit} characters.`),
    z.refine((text) => !/[\p{Cc}\p{Cs}]/u.test(text), "holds a line break or control character. Remove it."),
  );
