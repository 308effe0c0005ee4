import { auth, signIn } from "../auth.js";

export default async function Page() {
  const session = await auth();
  if (session) return <p id="user">{session.subject}</p>;
  return (
    <>
      <script async src={`${process.env.ISSUER}/button/embed.js`} />
      <fedcm-button client-id="shop" hand-off="">
        <form
          action={async () => {
            "use server";
            await signIn("idp");
          }}
        >
          <button>Sign in</button>
        </form>
      </fedcm-button>
    </>
  );
}
