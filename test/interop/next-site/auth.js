import NextAuth from "next-auth";

export const { handlers, signIn, auth } = NextAuth({
  providers: [
    { id: "idp", name: "Example", type: "oidc", issuer: process.env.ISSUER, clientId: "shop", clientSecret: "secret" },
  ],
  // The default session names nobody whose ID token has no email.
  callbacks: {
    jwt: ({ token, profile }) => ({ ...token, subject: profile?.sub ?? token.subject }),
    session: ({ session, token }) => ({ ...session, subject: token.subject }),
  },
});
