// The one definition of the config. It checks configs at start-up and is published as config.schema.json.
// Zod's functional build lets a bundler leave out what is not used, which matters on edge runtimes.
import * as z from "zod/mini";
import { englishLabels, type LabelKey } from "../../common/labels/catalog.js";
import { HEX_COLOR } from "../../common/look/brand.js";
import { DEFAULT_BASE_PATH } from "../../common/protocol/routes.js";
import { attachSchema } from "./attach.js";
import { described, flag, line, optional } from "./fields.js";
import { checkedText, imageUrl, origin, secureUrl, serverAddress, serverUrl, URL_OUTLINE } from "./url-schemas.js";
import { basePathProblem, urlProblem } from "./urls.js";

const placeholders = (text: string): string => (text.match(/\{\w+\}/g) ?? []).sort().join(" and ");

type Label = z.ZodMiniOptional<z.ZodMiniString<string>>;

function label(english: string): Label {
  const wanted = placeholders(english);
  const message = `must hold ${wanted ? `${wanted}, once, and no other` : "no"} placeholder, as in "${english}".`;
  return optional(
    line(300).check(z.refine((text) => placeholders(text) === wanted, message)),
    `In English: ${english}`,
  );
}

const labels = z.strictObject(
  Object.fromEntries(Object.entries(englishLabels()).map(([key, english]) => [key, label(english)])) as Record<
    LabelKey,
    Label
  >,
);

export const clientSchema = z.strictObject({
  id: described(
    line(256).check(z.refine((id) => id === id.trim(), "starts or ends with a space. Remove it.")),
    "The client id that the site puts in `client-id`.",
  ),
  origins: described(
    z.array(origin).check(z.minLength(1, 'is empty. List the site\'s origins, such as "https://shop.example".')),
    "The site's origins. Only they may show the frame or get a token.",
  ),
  initiateLoginUri: optional(secureUrl, "The site's route that starts its login. It gets `iss`."),
  firstParty: optional(
    z.boolean(),
    "On a bridge: the operator's own site, on any domain. It may show whoever is logged in at the provider, even if they have never used it. By default `false`.",
  ),
  autoSignIn: optional(
    z.boolean(),
    "With `firstParty`: the button signs a logged-in visitor in with no click, once for each session at the provider. The site so learns who is there. By default `false`.",
  ),
  attach: optional(attachSchema, "Where `attach.js` puts the button in an app whose markup nobody edits."),
  privacyPolicyUrl: optional(secureUrl, "Linked in the dialog and the popup."),
  termsOfServiceUrl: optional(secureUrl, "Linked in the dialog and the popup."),
});

/** A client from the provider's own records keeps its other fields. */
export const lookedUpClient = z.looseObject(z.omit(clientSchema, { firstParty: true, autoSignIn: true }).shape);

const clientList = z.array(clientSchema).check(
  z.superRefine((clients, context) => {
    const firstIndex = new Map<string, number>();
    clients.forEach(({ id }, index) => {
      const first = firstIndex.get(id);
      if (first === undefined) return void firstIndex.set(id, index);
      const message = `${JSON.stringify(id)} is a duplicate of clients[${first}].id. Merge their origins or rename one.`;
      context.addIssue({ code: "custom", path: [index, "id"], message });
    });
  }),
);

// Browsers send a path percent-encoded, so it is kept that way.
const basePath = checkedText(/^\s*\/[^/]/, basePathProblem, (path) => encodeURI(decodeURI(path)).replace(/\/$/, ""));

const color = z.string().check(z.trim(), z.regex(HEX_COLOR, 'is not a hex color. Write one such as "#0b57d0".'));

const trialToken = z
  .string()
  .check(z.trim(), z.regex(/^[A-Za-z\d+/_-]+={0,2}$/, "is not base64. Paste the token as it was issued, on one line."));

const languageTag = z
  .string()
  .check(z.regex(/^[a-zA-Z]{2,3}([-_][a-zA-Z\d]{2,8}){0,4}$/, 'is not a language tag. Write one such as "pt-BR".'));

/** The bridge sets these itself, or could not read the answer that they lead to. */
const OWN_PARAMS =
  /^(client_id|redirect_uri|response_(type|mode)|scope|state|nonce|code_challenge(_method)?|request(_uri)?)$/;

const claim = (holds: string, standard: string): z.ZodMiniOptional<z.ZodMiniString<string>> =>
  optional(line(256), `The claim that holds ${holds}.`).check(z.meta({ default: standard }));

const PATH_OR_URL = /^\s*(\/|[Hh][Tt][Tt][Pp][Ss]?:)/;
const pathOrUrlProblem = (text: string): string | undefined =>
  /^\/(?![/\\])/.test(text) ? undefined : urlProblem(text);

const bridgeSchema = z
  .strictObject({
    issuer: described(
      checkedText(URL_OUTLINE, urlProblem),
      "The provider's issuer, exactly as its discovery document has it.",
    ),
    clientId: described(line(256), "The bridge's own client there. Its redirect URI is `{basePath}/callback`."),
    discoveryUrl: optional(serverUrl, "Where the discovery document is read. By default the issuer's standard URL."),
    internalUrl: optional(
      serverAddress,
      "The provider's origin as the bridge reaches it, such as `http://keycloak:8080`. If a proxy strips or adds a prefix, the whole issuer as the bridge reaches it. Browsers never go there.",
    ),
    claims: z.optional(
      z.strictObject({
        name: claim("the full name", "name"),
        givenName: claim("the name on the button", "given_name"),
        email: claim("the email address", "email"),
        username: claim("the username, which is shown if there is no name", "preferred_username"),
        picture: claim("the picture's URL", "picture"),
      }),
    ),
    scope: described(
      z._default(line(1000).check(z.regex(/(^| )openid( |$)/, 'has no "openid". Add it.')), "openid profile email"),
      "The scope of the bridge's own login.",
    ),
    authorizationParams: optional(
      z.record(z.string(), z.string()).check(
        z.superRefine((params, context) => {
          for (const name of Object.keys(params).filter((each) => OWN_PARAMS.test(each)))
            context.addIssue({ code: "custom", path: [name], message: "is the bridge's own to set. Remove it." });
        }),
      ),
      "Added to the bridge's authorization request.",
    ),
    sessionCookie: optional(
      z.string().check(z.regex(/^[\w!#$%&'*+.^`|~-]+$/, 'is not a cookie\'s name. Write one such as "sessionid".')),
      "The provider's own session cookie. A name belongs to one value of it. Without it, the bridge sends the provider no cookie.",
    ),
    sessionCookieSameSite: optional(
      z.enum(["None", "Lax", "Strict"], 'must be "None", "Lax" or "Strict".'),
      "That cookie's `SameSite`, as the provider sets it. With `None`, the dialog checks it on other domains too. By default the known provider's, else `\"Lax\"`.",
    ),
    frameLogin: optional(
      z.enum(["plain", "prompt-none", "off"], 'must be "plain", "prompt-none" or "off".'),
      "How the bridge asks who is logged in, with the visitor's cookies: by a `plain` authorization request, with `prompt-none`, or `off`. By default the known provider's, else `\"plain\"`.",
    ),
    tokenCheck: optional(
      z.enum(["userinfo", "introspection"], 'must be "userinfo" or "introspection".'),
      "`userinfo` or `introspection`: confirms a session by the bridge's access token. It is ignored unless tokens end with the session.",
    ),
    tokensEndWithSession: optional(
      z.boolean(),
      "Whether the provider refuses an access token once its session has ended in any way. By default the known provider's, else `false`.",
    ),
    sessionCheck: z.optional(
      z.strictObject({
        url: described(
          checkedText(PATH_OR_URL, pathOrUrlProblem),
          "Confirms a session by a `GET` with the visitor's cookies, in place of any other check. A path or a URL on the provider's origin.",
        ),
        status: optional(
          z
            .number()
            .check(
              z.refine(
                (status) => Number.isInteger(status) && status >= 200 && status < 500,
                "is no status from 200 to 499.",
              ),
            ),
          "The status that means logged in. By default any 2xx.",
        ),
        field: optional(
          line(256),
          "A path in the answer's JSON, such as `data.username`, that must equal the visitor's `claim`.",
        ),
        claim: claim("the value of `field`", "sub"),
      }),
    ),
    checkKeepsSessionAlive: optional(
      z.boolean(),
      "Whether the check resets the provider's idle timer. An open page then does not ask by itself. By default the known provider's, else true of any check that sends cookies.",
    ),
    logoutUrl: optional(
      checkedText(PATH_OR_URL, pathOrUrlProblem),
      "The provider's logout page for `other-account`, as a path or a URL. By default discovery's `end_session_endpoint`.",
    ),
    logoutReturnParam: optional(
      z.string().check(z.regex(/^[\w.-]+$/, 'is not a parameter\'s name. Write one such as "next".')),
      "The query parameter that tells `logoutUrl` where to go on. By default the known provider's. Without one, the logout opens in a second tab.",
    ),
    addressHeader: optional(
      z.string().check(z.regex(/^[\w-]+$/, 'is not a header\'s name. Write one such as "X-Real-IP".')),
      "The header in which your proxy gives the bridge the visitor's address. The provider then gets it as `X-Forwarded-For`, with the visitor's cookies.",
    ),
    maxAge: described(
      z._default(
        z.number().check(z.gte(60, "is under 60 seconds. Raise it."), z.lte(34_560_000, "is over 400 days. Lower it.")),
        28_800,
      ),
      "Seconds after which the bridge forgets a visitor, and must ask the provider anew.",
    ),
  })
  .check(
    z.refine(
      ({ sessionCookie, tokenCheck }) => !!(sessionCookie || tokenCheck),
      "has no check, so a name would outlive a logout. Add sessionCookie, tokenCheck or both.",
    ),
    z.refine(
      ({ sessionCookie, sessionCheck }) => !!sessionCookie || !sessionCheck,
      "has sessionCheck without sessionCookie. Name that cookie, or remove the key.",
    ),
    z.refine(
      ({ logoutUrl, logoutReturnParam }) => !!logoutUrl || !logoutReturnParam,
      "has logoutReturnParam without logoutUrl. Name that page, or remove the key.",
    ),
    z.refine(
      ({ sessionCookie, sessionCookieSameSite }) => !!sessionCookie || !sessionCookieSameSite,
      "has sessionCookieSameSite without sessionCookie. Name that cookie, or remove the key.",
    ),
  );

export const configSchema = z.strictObject({
  $schema: optional(z.string(), "Where an editor finds the JSON Schema."),
  version: optional(
    z.literal(1, "must be the number 1. A later format needs a later fedcm-button."),
    "The format of the config. By default `1`.",
  ),
  configURL: described(secureUrl, "The URL of the provider's FedCM config file. The button is served from its origin."),
  basePath: described(
    z._default(basePath, DEFAULT_BASE_PATH),
    `The path that the routes are under. By default \`"${DEFAULT_BASE_PATH}"\`.`,
  ),
  issuer: optional(
    checkedText(URL_OUTLINE, urlProblem),
    "The `iss` sent to `initiateLoginUri`. By default `bridge.issuer`, else the provider's origin.",
  ),
  brand: z.strictObject({
    name: described(line(100), "The provider's name on the button."),
    logo: optional(
      imageUrl,
      "A square logo, shown on white. A `data:` URL saves a request. By default the name's initial.",
    ),
    color: optional(color, 'The color of `theme="brand"` and of the dialog\'s button. By default `"#0b57d0"`.'),
    icon: optional(
      secureUrl,
      "A square raster image of 40 px or more for the dialog. By default the logo, if it is one.",
    ),
  }),
  pictureOrigins: described(
    z._default(z.array(origin), []),
    "Where pictures may come from, besides the provider's origin. By default `[]`.",
  ),
  originTrialTokens: described(
    z._default(z.array(trialToken), []),
    "Added to the site's page, the frame and the popup.",
  ),
  loginUrl: optional(secureUrl, "The provider's login page. Required by `createFedcmHandler`."),
  popup: flag(false, "Offer the popup of `createFedcmHandler` to browsers without FedCM."),
  useOtherAccount: flag(
    true,
    'Offer "use another account" in the dialog and the popup. Without it, `other-account` shows nothing. A bridge ignores it.',
  ),
  legacyChrome: flag(false, "Also emit the names that Chrome 116 to 119 used."),
  topLevelNonce: flag(
    false,
    "Also send the nonce as FedCM's older top-level field, for providers that read only that.",
  ),
  personalizeWithCookies: flag(
    false,
    "The frame asks the provider with its cookies where `getUserInfo` is missing. A bridge then also asks for a new session's name inside a page view.",
  ),
  labels: described(z._default(z.record(languageTag, labels), {}), "Labels to override or add, by language tag."),
  locales: optional(
    z.array(languageTag).check(z.minLength(1, 'is empty. List some, such as ["en", "de"], or remove it.')),
    'The languages to serve, such as `["en", "de"]`. The first is the fallback. By default all.',
  ),
  bridge: optional(bridgeSchema, "Turns on the bridge, for a provider that speaks only OpenID Connect."),
  clients: described(clientList, "The sites that may use the button."),
});
