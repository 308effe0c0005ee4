// FedCM's fields, in OpenID Connect's terms: https://openid.net/specs/openid-connect-core-1_0.html#ScopeClaims

const FIELDS = [
  { field: "name", scope: "profile", claims: ["name", "given_name", "family_name"] },
  { field: "picture", scope: "profile", claims: ["picture"] },
  { field: "username", scope: "profile", claims: ["preferred_username"] },
  { field: "email", scope: "email", claims: ["email", "email_verified"] },
  { field: "tel", scope: "phone", claims: ["phone_number", "phone_number_verified"] },
];

export const ALL_FIELDS = FIELDS.map(({ field }) => field);

const chosen = (fields: string[]): typeof FIELDS => FIELDS.filter(({ field }) => fields.includes(field));

export const scopesFor = (fields: string[]): string[] => [
  ...new Set(["openid", ...chosen(fields).map(({ scope }) => scope)]),
];

/** The scopes that a dialog can show. */
export const FIELD_SCOPES = scopesFor(ALL_FIELDS);

export const claimsFor = (fields: string[]): string[] => chosen(fields).flatMap(({ claims }) => claims);

/** The claims of the fields that the site did not ask for. */
export const claimsWithheld = (fields: string[]): string[] =>
  claimsFor(ALL_FIELDS.filter((field) => !fields.includes(field)));
