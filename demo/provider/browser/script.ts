import { closeLoginPopup, resolveContinuation, setLoginStatus, type LoginStatus } from "fedcm-button/login";

export type Task = { status: LoginStatus; legacyChrome: boolean } | { token: string; clientId: string };

const task = JSON.parse(document.querySelector<HTMLElement>("[data-task]")?.dataset.task ?? "null") as Task | null;

if (task && "token" in task) {
  await resolveContinuation(task.token, { clientId: task.clientId });
} else if (task) {
  await setLoginStatus(task.status, task);
  if (task.status === "logged-in") closeLoginPopup();
}
