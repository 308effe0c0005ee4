import type { LoginStatus } from "./api.js";

export function assertLoginStatus(status: unknown): asserts status is LoginStatus {
  if (status !== "logged-in" && status !== "logged-out") {
    throw new TypeError(`status must be "logged-in" or "logged-out", not ${JSON.stringify(status)}.`);
  }
}
