// The config's types follow from its schema. The build writes them out in full, so that a user's compiler need not load zod's.
import type * as z from "zod/mini";
import type { clientSchema, configSchema } from "./schema.js";

export type ConfigInput = z.input<typeof configSchema>;
export type ConfigOutput = z.output<typeof configSchema>;
export type ClientOutput = z.output<typeof clientSchema>;
