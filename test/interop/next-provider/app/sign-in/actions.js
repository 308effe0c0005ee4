"use server";
import { headers } from "next/headers";
import { auth } from "../../lib/auth.js";

export async function logIn(email) {
  await auth.api.signInEmail({ body: { email, password: "a long password" }, headers: await headers() });
}

export async function logOut() {
  await auth.api.signOut({ headers: await headers() });
}
