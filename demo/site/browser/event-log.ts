// The list of the button's events. It is kept for the tab, so that it outlives a redirect.
const KEY = "playground-log";
const MAX_LINES = 20;

const lines = JSON.parse(sessionStorage.getItem(KEY) ?? "[]") as string[];

function show(line: string): void {
  document.querySelector("#log")!.prepend(Object.assign(document.createElement("li"), { textContent: line }));
}

function log(line: string): void {
  lines.push(line);
  sessionStorage.setItem(KEY, JSON.stringify(lines.slice(-MAX_LINES)));
  show(line);
}

export function logEvents(button: HTMLElement): void {
  lines.forEach(show);
  for (const type of ["fedcm-credential", "fedcm-cancel", "fedcm-error"] as const) {
    button.addEventListener(type, ({ detail }) => {
      const shorten = (key: string, value: string): string => (key === "token" ? `${value.slice(0, 24)}…` : value);
      log(`${type} ${JSON.stringify(detail ?? undefined, shorten) ?? ""}`);
    });
  }
  button.querySelector("a")!.addEventListener("click", () => log("hand-off: the element clicked the site's link"));
}
