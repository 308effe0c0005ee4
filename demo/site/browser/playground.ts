import type {} from "fedcm-button/embed";
import { logEvents } from "./event-log.js";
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
  const look = chosenIn(".look");
  const behaviour = chosenIn(".behaviour");
  const values: Record<string, string> = { "client-id": client, "auth-nonce": nonce, ...look, ...behaviour };
  for (const { name } of controlsIn(":is(.look, .behaviour)")) {
    if (values[name] === undefined) button.removeAttribute(name);
    else if (button.getAttribute(name) !== values[name]) button.setAttribute(name, values[name]);
  }

  const settings = chosenIn("#settings");
  const query = String(new URLSearchParams(settings));
  history.replaceState(null, "", query ? `/?${query}` : "/");
  // The site's login comes back to these settings.
  document.cookie = `playground_settings=${encodeURIComponent(query)}; SameSite=Lax`;
  document.querySelector("#results")!.classList.toggle("dark", "dark" in settings);
  const style = Number(settings.width) > 0 ? `width: ${Number(settings.width)}px` : "";
  button.style.cssText = style;
  showPreviews({ ...look, style });
  const { offsetWidth: width, offsetHeight: height } = document.querySelector("fedcm-personalized-button")!;
  showSnippets({ provider, clientId: values["client-id"]!, look, behaviour, width, height, hasOwnWidth: !!style });
}

const FOCUS_KEY = "playground-focus";

form.addEventListener("submit", (event) => event.preventDefault());
form.addEventListener("input", ({ target }) => {
  apply();
  if (!(target as Control).closest("#conditions")) return;
  // A condition must be in place before the button's script runs.
  sessionStorage.setItem(FOCUS_KEY, (target as Control).name);
  location.reload();
});

const focused = controlsIn("#conditions").find(({ name }) => name === sessionStorage.getItem(FOCUS_KEY));
sessionStorage.removeItem(FOCUS_KEY);
if (focused) {
  focused.closest("details")!.open = true;
  focused.focus();
}

logEvents(button);

connectSession(button, JSON.parse(session) as SessionState, (fresh) => {
  nonce = fresh;
  apply();
});
// The snippet for the bare iframe takes its size from a preview, which has one only after its first render.
requestAnimationFrame(apply);
