export const PROVIDER = "https://idp.example";
export const SITE = "https://shop.example";

export const ADA = { id: "ada", name: "Ada Lovelace", given_name: "Ada", email: "ada@example.com" };
export const GRACE = { id: "grace", name: "Grace Hopper", given_name: "Grace", email: "grace+navy@navy.example" };

export const sampleConfig = (changes) => ({
  configURL: `${PROVIDER}/fedcm.json`,
  loginUrl: `${PROVIDER}/login`,
  brand: { name: "Example", logo: `${PROVIDER}/logo.svg`, color: "#0b57d0" },
  popup: true,
  clients: [
    { id: "shop", origins: [SITE], initiateLoginUri: `${SITE}/login`, privacyPolicyUrl: `${SITE}/privacy` },
    { id: "blog", origins: ["https://blog.example"] },
  ],
  ...changes,
});

/** Text that would break out of HTML, JavaScript, a header or an nginx file if it were not kept as text. */
export const HOSTILE = `"'\`</script><img src=x onerror=alert(1)>$host;\${1}$&\\ {brand}#&=+%é`;
