import { FedcmButton } from "fedcm-button/react";
import { auth, signIn } from "../../auth.js";

export default async function Page() {
  const session = await auth();
  if (session) return <p id="user">{session.subject}</p>;
  async function logIn() {
    "use server";
    await signIn("idp");
  }
  return (
    <FedcmButton src={`${process.env.ISSUER}/button/embed.js`} clientId="shop" handOff>
      <form action={logIn}>
        <button>Sign in</button>
      </form>
    </FedcmButton>
  );
}
