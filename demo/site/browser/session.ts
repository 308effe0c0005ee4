// What a site does with the button: send the token to its server, and tell the browser about signing out.
import type { FedcmButton } from "fedcm-button/embed";
import type { Visitor } from "../sessions.js";

export interface SessionState {
  visitor?: Visitor;
  nonce: string;
  error?: string;
}

export function connectSession(button: FedcmButton, initial: SessionState, onNonce: (nonce: string) => void): void {
  const status = document.querySelector("#status")!;
  const signOut = document.querySelector<HTMLButtonElement>("#sign-out")!;
  const disconnect = document.querySelector<HTMLButtonElement>("#disconnect")!;
  let visitor: Visitor | undefined;

  function show(state: SessionState): void {
    if (state.error) return void (status.textContent = state.error);
    ({ visitor } = state);
    status.textContent = visitor
      ? `Signed in to this site as ${visitor.name ?? visitor.email ?? visitor.sub}.`
      : "Not signed in to this site.";
    // A button that is disabled drops the focus.
    if (!visitor && document.activeElement?.matches("#sign-out, #disconnect")) button.focus();
    signOut.disabled = disconnect.disabled = !visitor;
    onNonce(state.nonce);
  }

  async function send(method: string, body?: URLSearchParams): Promise<void> {
    const response = await fetch("/session", { method, body, headers: { Accept: "application/json" } });
    show((await response.json()) as SessionState);
  }

  button.addEventListener("fedcm-credential", ({ detail }) => {
    // With login-uri, the button posts the token itself.
    if (!button.loginUri) void send("POST", new URLSearchParams({ token: detail.token }));
  });

  signOut.addEventListener("click", async () => {
    await button.signOut();
    await send("DELETE");
  });

  disconnect.addEventListener("click", async () => {
    try {
      await button.disconnect(visitor!.sub);
      await send("DELETE");
    } catch {
      status.textContent = "Only an account that signed in through FedCM in this browser can be disconnected.";
    }
  });

  show(initial);
}
