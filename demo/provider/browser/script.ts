import { closeLoginPopup, resolveContinuation, setLoginStatus, type LoginStatus } from "fedcm-button/login";

export type Task = { status: LoginStatus; legacyChrome: boolean } | { token: string; clientId: string };

const task = JSON.parse(document.querySelector<HTMLElement>("[data-task]")?.dataset.task ?? "null") as Task | null;

// In a popup, a link to a site would open that site in the popup. The window that opened it has the site already.
function closePopup(): void {
  (window as { IdentityProvider?: { close(): void } }).IdentityProvider?.close();
  if (window.opener) window.close();
}
for (const link of document.querySelectorAll("nav a")) link.addEventListener("click", closePopup);

if (task && "token" in task) {
  await resolveContinuation(task.token, { clientId: task.clientId });
} else if (task) {
  await setLoginStatus(task.status, task);
  if (task.status === "logged-in") closeLoginPopup();
}
