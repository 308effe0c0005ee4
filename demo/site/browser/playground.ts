import type {} from "fedcm-button/embed";
import type { Visitor } from "../sessions.js";
import { logEvents } from "./event-log.js";
import { defaultBox, showPreviews } from "./previews.js";
import { connectSession, fetchNonce } from "./session.js";
import { SETTINGS_KEY } from "./settings-key.js";
import { showSnippets } from "./snippets.js";

type Control = HTMLInputElement | HTMLSelectElement;

const { provider, client, session } = document.querySelector("main")!.dataset as Record<
  "provider" | "client" | "session",
  string
>;
const button = document.querySelector("fedcm-button")!;
const form = document.querySelector<HTMLFormElement>("#settings")!;
const controlsIn = (selector: string): Control[] => [...document.querySelectorAll<Control>(`${selector} [name]`)];

function isDefault(control: Control): boolean {
  if (control instanceof HTMLSelectElement) return control.selectedIndex === 0;
  return control.type === "checkbox" ? !control.checked : !control.value;
}

const chosenIn = (selector: string): Record<string, string> =>
  Object.fromEntries(
    controlsIn(selector).flatMap((control) => (isDefault(control) ? [] : [[control.name, control.value]])),
  );

/** The width that the visitor has typed, if the control allows it. */
function readWidth(): number | undefined {
  const input = form.querySelector<HTMLInputElement>("[name=width]")!;
  document.querySelector("#width-problem")!.textContent = input.validationMessage;
  return input.value && input.validity.valid ? input.valueAsNumber : undefined;
}

function apply(): void {
  const look = chosenIn(".look");
  const behaviour = chosenIn(".behaviour");
  const values: Record<string, string> = { "client-id": client, ...look, ...behaviour };
  for (const { name } of controlsIn(":is(.look, .behaviour)")) {
    if (values[name] === undefined) button.removeAttribute(name);
    else if (button.getAttribute(name) !== values[name]) button.setAttribute(name, values[name]);
  }
  button.getNonce = "auth-nonce" in behaviour ? undefined : fetchNonce;

  const settings = chosenIn("#settings");
  const query = String(new URLSearchParams(settings));
  history.replaceState(null, "", query ? `/?${query}` : "/");
  sessionStorage.setItem(SETTINGS_KEY, location.search);

  const ownWidth = readWidth();
  const style = ownWidth ? `width: ${ownWidth}px` : "";
  const results = document.querySelector<HTMLElement>("#results")!;
  results.classList.toggle("dark", "dark" in settings);
  results.style.setProperty("--button-width", `${ownWidth ?? 0}px`);
  button.style.cssText = style;
  showPreviews({ ...look, style });
  const { width, height } = defaultBox();
  const clientId = values["client-id"]!;
  showSnippets({ provider, clientId, look, behaviour, width: ownWidth ?? width, height, hasOwnWidth: !!ownWidth });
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
connectSession(button, (JSON.parse(session) as { visitor?: Visitor }).visitor);
apply();
