// The config's types follow from its schema. The build writes them out in full, so that users need no zod.
import type * as z from "zod/mini";
import type { clientSchema, configSchema } from "./schema.js";

export type ConfigInput = z.input<typeof configSchema>;
export type ConfigOutput = z.output<typeof configSchema>;
export type ClientOutput = z.output<typeof clientSchema>;
