// The two users of each provider.

/** bcrypt's hashes of "ada-password" and "bob-password", for providers that take no plain text. */
export const PASSWORD_HASHES = {
  ada: "$2a$10$YdRt92ui5k42QDSTr/ptE.byoePbkZqPNqcMggdVCGhZLBUivbSy2",
  bob: "$2a$10$4tVNayk4GcLcmb7skGiiNONsa/VuqM5wfDprglwTEA7X635t7I6jm",
};

export const profileOf = (user) => ({ name: user[0].toUpperCase() + user.slice(1), email: `${user}@example.com` });
