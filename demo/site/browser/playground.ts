import type {} from "fedcm-button/embed";
import { showPreviews } from "./previews.js";
import { connectSession, type SessionState } from "./session.js";
import { showSnippets } from "./snippets.js";

type Control = HTMLInputElement | HTMLSelectElement;

const { provider, client, session } = document.querySelector("main")!.dataset as Record<
  "provider" | "client" | "session",
  string
>;
const button = document.querySelector("fedcm-button")!;
const form = document.querySelector<HTMLFormElement>("#settings")!;
const controlsIn = (selector: string): Control[] => [...document.querySelectorAll<Control>(`${selector} [name]`)];
let nonce: string;

function isDefault(control: Control): boolean {
  if (control instanceof HTMLSelectElement) return control.selectedIndex === 0;
  return control.type === "checkbox" ? !control.checked : !control.value;
}

const chosenIn = (selector: string): Record<string, string> =>
  Object.fromEntries(
    controlsIn(selector).flatMap((control) => (isDefault(control) ? [] : [[control.name, control.value]])),
  );

function apply(): void {
  const look = chosenIn("#look");
  const behaviour = chosenIn("#behaviour");
  const values: Record<string, string> = { "client-id": client, "auth-nonce": nonce, ...look, ...behaviour };
  for (const { name } of controlsIn(":is(#look, #behaviour)")) {
    if (values[name] === undefined) button.removeAttribute(name);
    else if (button.getAttribute(name) !== values[name]) button.setAttribute(name, values[name]);
  }

  const settings = chosenIn("#settings");
  history.replaceState(null, "", `/?${new URLSearchParams(settings)}`.replace(/\?$/, ""));
  document.querySelector("#results")!.classList.toggle("dark", "dark" in settings);
  showPreviews(look);
  const { offsetWidth: width, offsetHeight: height } = document.querySelector("fedcm-personalized-button")!;
  showSnippets({ provider, clientId: values["client-id"]!, look, behaviour, width, height });
}

form.addEventListener("submit", (event) => event.preventDefault());
form.addEventListener("input", ({ target }) => {
  apply();
  if ((target as Element).closest("#conditions")) location.reload();
});

for (const type of ["fedcm-credential", "fedcm-cancel", "fedcm-error"] as const) {
  button.addEventListener(type, ({ detail }) => {
    const shortened = JSON.stringify(detail ?? undefined, (key, value) =>
      key === "token" ? `${value.slice(0, 24)}…` : value,
    );
    const entry = Object.assign(document.createElement("li"), { textContent: `${type} ${shortened ?? ""}` });
    document.querySelector("#log")!.prepend(entry);
  });
}

connectSession(button, JSON.parse(session) as SessionState, (fresh) => {
  nonce = fresh;
  apply();
});
// The snippet for the bare iframe takes its size from a preview, which has one only after its first render.
requestAnimationFrame(apply);
