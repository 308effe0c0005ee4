// The one definition of the config. It checks configs at start-up and is published as config.schema.json.
import * as z from "zod";
import { HEX_COLOR } from "../../common/look/brand.js";
import { englishLabels, type LabelKey } from "../../common/labels/catalog.js";
import { DEFAULT_BASE_PATH } from "../../common/protocol/routes.js";
import { checkedText, imageUrl, origin, secureUrl, URL_OUTLINE, urlProblem } from "./urls.js";

const line = (limit: number): z.ZodString =>
  z
    .string()
    .regex(/\S/, "is empty. Give it a value.")
    .max(limit, `is too long. Use at most ${limit} characters.`)
    .refine((text) => !/[\p{Cc}\p{Cs}]/u.test(text), "holds a line break or control character. Remove it.");

const placeholders = (text: string): string => (text.match(/\{\w+\}/g) ?? []).sort().join(" and ");

function label(english: string): z.ZodOptional<z.ZodString> {
  const wanted = placeholders(english);
  const message = `must hold ${wanted ? `${wanted}, once, and no other` : "no"} placeholder, as in "${english}".`;
  return line(300)
    .refine((text) => placeholders(text) === wanted, message)
    .optional()
    .describe(`In English: ${english}`);
}

const labels = z.strictObject(
  Object.fromEntries(Object.entries(englishLabels()).map(([key, english]) => [key, label(english)])) as Record<
    LabelKey,
    z.ZodOptional<z.ZodString>
  >,
);

export const clientSchema = z.strictObject({
  id: line(256)
    .refine((id) => id === id.trim(), "starts or ends with a space. Remove it.")
    .describe("The client id that the site puts in `client-id`."),
  origins: z
    .array(origin)
    .min(1, 'is empty. List the site\'s origins, such as "https://shop.example".')
    .describe("The site's origins. Only they may show the frame or get a token."),
  initiateLoginUri: secureUrl.optional().describe("The site's route that starts an ordinary login. It gets `iss`."),
  privacyPolicyUrl: secureUrl.optional().describe("Linked in the dialog and the popup."),
  termsOfServiceUrl: secureUrl.optional().describe("Linked in the dialog and the popup."),
});

export const clientList = z.array(clientSchema).superRefine((clients, context) => {
  const firstIndex = new Map<string, number>();
  clients.forEach(({ id }, index) => {
    const first = firstIndex.get(id);
    if (first === undefined) return void firstIndex.set(id, index);
    const message = `${JSON.stringify(id)} is a duplicate of clients[${first}].id. Merge their origins or rename one.`;
    context.addIssue({ code: "custom", path: [index, "id"], message });
  });
});

const basePath = checkedText(
  /^\s*\/[^/]/,
  (path) =>
    /^(\/[\w~-][\w.~-]*)+\/?$/.test(path)
      ? undefined
      : `${JSON.stringify(path)} is not a plain path. Write one such as "${DEFAULT_BASE_PATH}".`,
  (path) => path.replace(/\/$/, ""),
);

export const configSchema = z.strictObject({
  $schema: z.string().optional().describe("Where an editor finds the JSON Schema."),
  version: z
    .literal(1, "must be the number 1. A later format needs a later fedcm-button.")
    .optional()
    .describe("The format of the config. It is 1 when left out."),
  configURL: secureUrl.describe("The URL of the provider's FedCM config file. The button is served from its origin."),
  basePath: basePath
    .default(DEFAULT_BASE_PATH)
    .describe(`The path that the routes are under. By default ${DEFAULT_BASE_PATH}.`),
  issuer: checkedText(URL_OUTLINE, urlProblem)
    .optional()
    .describe("The `iss` sent to `initiateLoginUri`. By default the provider's origin."),
  brand: z.strictObject({
    name: line(100).describe("The provider's name on the button."),
    logo: imageUrl.optional().describe("A square logo, shown on white. A `data:` URL saves a request."),
    color: z
      .string()
      .trim()
      .regex(HEX_COLOR, 'is not a hex color. Write one such as "#0b57d0".')
      .optional()
      .describe('The color of `theme="brand"` and of the dialog\'s button.'),
    icon: secureUrl
      .optional()
      .describe("A square raster image of 40 px or more for the dialog. By default the logo, if it is one."),
  }),
  pictureOrigins: z.array(origin).default([]).describe("Where pictures may come from, besides the provider's origin."),
  originTrialTokens: z
    .array(
      z
        .string()
        .trim()
        .regex(/^[A-Za-z\d+/_-]+={0,2}$/, "is not base64. Paste the token as it was issued, on one line."),
    )
    .default([])
    .describe("Added to the site's page, the frame and the popup."),
  loginUrl: secureUrl.optional().describe("The provider's login page. Required by `createFedcmHandler`."),
  popup: z.boolean().default(false).describe("Offer the popup of `createFedcmHandler` to browsers without FedCM."),
  useOtherAccount: z.boolean().default(true).describe('Offer "use another account" in the dialog and the popup.'),
  legacyChrome: z.boolean().default(false).describe("Also emit the names that Chrome 116 to 119 used."),
  labels: z
    .record(z.string().regex(/^[a-zA-Z]{2,3}([-_][a-zA-Z\d]{2,8}){0,4}$/), labels)
    .default({})
    .describe("Labels to override or add, by language tag."),
  clients: clientList.describe("The sites that may use the button."),
});
