// What a site does with the button: send the token to its server, and tell the browser about signing out.
import type { FedcmButton } from "fedcm-button/embed";
import type { Visitor } from "../sessions.js";

/** Throws an error that can be shown to the visitor. */
async function ask(method: string, path: string, body?: URLSearchParams): Promise<{ nonce: string; visitor: Visitor }> {
  const response = await fetch(path, { method, body, headers: { Accept: "application/json" } }).catch(() => {
    throw new Error("The site's server cannot be reached. Run npm start, and try again.");
  });
  const answer = await response.json();
  if (!response.ok) throw new Error(answer.error);
  return answer;
}

/** A nonce that came with the page would be unknown to a server that has been restarted since. */
export const fetchNonce = async (): Promise<string> => (await ask("POST", "/nonce")).nonce;

export function connectSession(button: FedcmButton, initial: Visitor | undefined): void {
  const status = document.querySelector("#status")!;
  const problem = document.querySelector("#problem")!;
  const signOut = document.querySelector<HTMLButtonElement>("#sign-out")!;
  const disconnect = document.querySelector<HTMLButtonElement>("#disconnect")!;
  let visitor: Visitor | undefined;

  function show(signedIn: Visitor | undefined): void {
    visitor = signedIn;
    status.textContent = visitor
      ? `Signed in to this site as ${visitor.name ?? visitor.email ?? visitor.sub}.`
      : "Not signed in to this site.";
    // A button that is disabled drops the focus.
    if (!visitor && document.activeElement?.matches("#sign-out, #disconnect")) button.focus();
    signOut.disabled = disconnect.disabled = !visitor;
  }

  const report = ({ message }: { message: string }): void => void (problem.textContent = message);
  document.querySelector("#live")!.addEventListener("click", () => problem.replaceChildren());
  button.addEventListener("fedcm-error", ({ detail }) => report(detail));

  async function startSession(token: string): Promise<void> {
    show((await ask("POST", "/session", new URLSearchParams({ token }))).visitor);
  }

  async function endSession(): Promise<void> {
    await ask("DELETE", "/session");
    await button.signOut();
    show(undefined);
  }

  async function disconnectAccount({ sub }: Visitor): Promise<void> {
    await ask("POST", "/disconnect");
    // It rejects if the browser has no record of this account, and then there is nothing left to forget.
    await button.disconnect(sub).catch(() => {});
    show(undefined);
  }

  button.addEventListener("fedcm-credential", ({ detail }) => {
    // With login-uri, the button posts the token itself.
    if (!button.loginUri) startSession(detail.token).catch(report);
  });
  signOut.addEventListener("click", () => endSession().catch(report));
  disconnect.addEventListener("click", () => disconnectAccount(visitor!).catch(report));
  show(initial);
}
