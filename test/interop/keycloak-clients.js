// Forty clients, as a realm gathers them over the years. Each row has what import-sites should make of it.
const app = (clientId, fields, origins) => ({
  client: { clientId, secret: `secret-of-${clientId}`, ...fields },
  origins,
});
const at = (...redirectUris) => ({ redirectUris });
const skipped = (clientId, fields, reason) => ({ ...app(clientId, fields), reason });

export const MIXED_CLIENTS = [
  ...Array.from({ length: 17 }, (_, index) =>
    app(`app-${index}`, at(`https://app-${index}.example.com/oauth2/callback`), [`https://app-${index}.example.com`]),
  ),
  app("starred", at("https://starred.example*"), ["https://starred.example"]),
  app("spa", { publicClient: true, ...at("https://spa.example/*"), webOrigins: ["+"] }, ["https://spa.example"]),
  app("rooted", { rootUrl: "https://rooted.example/app", ...at("/*") }, ["https://rooted.example"]),
  app("backend", { ...at("https://api.example/cb"), webOrigins: ["https://www.example"] }, [
    "https://api.example",
    "https://www.example",
  ]),
  app("any-cors", { ...at("https://cors.example/cb"), webOrigins: ["*"] }, ["https://cors.example"]),
  app("stages", at("https://a.example:8443/*", "http://localhost:3000/*", "http://test.example/*"), [
    "http://localhost:3000",
    "https://a.example:8443",
  ]),
  app("hybrid", at("com.example.app:/cb", "https://hybrid.example/cb"), ["https://hybrid.example"]),
  app("partner", { consentRequired: true, ...at("https://partner.example/cb") }, ["https://partner.example"]),
  app("with-service", { serviceAccountsEnabled: true, ...at("https://both.example/cb") }, ["https://both.example"]),
  app("https://url-id.example/client", at("https://url-id.example/cb"), ["https://url-id.example"]),
  app('Büro "Nord"', at("https://xn--bro-hoa.example/cb"), ["https://xn--bro-hoa.example"]),
  app("my-realm", at("https://realm.example/cb"), ["https://realm.example"]),
  skipped("retired", { enabled: false, ...at("https://retired.example/cb") }, /disabled/),
  skipped("urn:saml:hr", { protocol: "saml", ...at("https://hr.example/acs") }, /"saml", not OpenID Connect/),
  skipped("cron", { standardFlowEnabled: false, serviceAccountsEnabled: true }, /no standard flow/),
  skipped(
    "implicit",
    { standardFlowEnabled: false, implicitFlowEnabled: true, ...at("https://i.example/") },
    /no standard flow/,
  ),
  skipped("api", { bearerOnly: true, rootUrl: "https://bearer.example" }, /bearer-only/),
  skipped("mobile", { publicClient: true, ...at("myapp://callback") }, /native app's scheme/),
  skipped("previews", at("https://*.preview.example/cb"), /wildcard/),
  skipped("anything", at("*"), /wildcard/),
  skipped("intranet", at("http://intranet.example/cb"), /plain HTTP off loopback/),
  skipped("relative", at("/app/*"), /relative/),
  skipped("unfinished", {}, /no origin/),
];
