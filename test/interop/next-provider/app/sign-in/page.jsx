"use client";
import { useRouter } from "next/navigation";
import { useEffect, useState } from "react";
import { logIn, logOut } from "./actions.js";

export default function SignIn() {
  const router = useRouter();
  const [state, setState] = useState("loading");
  useEffect(() => setState("ready"), []);
  const as = (email) => () => logIn(email).then(() => router.push("/signed-in" + location.search));
  return (
    <main className={state}>
      <button id="ada" onClick={as("ada@example.com")}>
        Ada
      </button>
      <button id="grace" onClick={as("grace@example.org")}>
        Grace
      </button>
      <button id="out" onClick={() => logOut().then(() => setState("out"))}>
        Log out
      </button>
    </main>
  );
}
