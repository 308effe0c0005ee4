// Keeps the name right while the page stays open. The visitor may log out in another window, or the session may end.
import type { FedcmPersonalizedButton } from "./personalized-button.js";

const POLL_MS = 60_000;
/** So long after the last sign of a visitor, the frame stops asking and turns generic. */
const ABSENCE_MS = 600_000;
/** The page can cause any of these calls, so each has a least time between two requests. */
const PAUSE_MS = { change: 1000, presence: 5000 };

export interface Watcher {
  /** The accounts have changed, as after a sign-in. */
  onChange(): void;
  /** The visitor has come back to the window. */
  onReturn(): void;
  /** The pointer or the focus has reached the button. */
  onApproach(): void;
}

/** Returns a function that runs `work` at once, or else `pauseMs` after the last time. A hidden page does not run it. */
function throttled(pauseMs: number, work: () => void): () => void {
  let lastAt = -Infinity;
  let timer: ReturnType<typeof setTimeout> | undefined;
  return function run(): void {
    clearTimeout(timer);
    const waitMs = lastAt + pauseMs - performance.now();
    if (document.hidden) return;
    if (waitMs > 0) return void (timer = setTimeout(run, waitMs));
    lastAt = performance.now();
    work();
  };
}

export function keepCurrent(button: FedcmPersonalizedButton): Watcher {
  const { bridge } = button.dataset;
  let seenAt = Date.now();
  let approachedAt = -Infinity;
  /** The name went for want of a visitor, and not by an answer. */
  let hasLapsed = false;
  let timer = setTimeout(poll, POLL_MS);

  /**
   * A bridge answers for a logged-out visitor too, and Chromium takes any answer for a login. One that comes just after
   * the dialog's 401 makes it give up on its popup. So a button that has no name to lose does not ask around a click.
   */
  const sparesDialog = (): boolean => !!bridge && !button.accounts?.length;

  function ask(): void {
    clearTimeout(timer);
    if (button.busy && sparesDialog()) return void (timer = setTimeout(ask, PAUSE_MS.change));
    hasLapsed = false;
    void button.refresh();
    timer = setTimeout(poll, POLL_MS);
  }

  /** Where asking counts as activity at the provider, an open page would keep an idle session alive. */
  function poll(): void {
    const mayAsk = !document.hidden && bridge !== "keeps-alive" && Date.now() - seenAt < ABSENCE_MS;
    const hasName = !!button.accounts?.length;
    if (mayAsk && hasName) return ask();
    hasLapsed = hasName;
    button.accounts = [];
  }

  function onSign(): void {
    seenAt = Date.now();
    ask();
  }

  const onChange = throttled(PAUSE_MS.change, onSign);
  // A bridge may need a whole login to learn the next visitor's name. So its button is generic meanwhile, and asks soon.
  const onReturn = bridge ? onChange : throttled(PAUSE_MS.presence, onSign);
  document.addEventListener("visibilitychange", () => {
    if (bridge) button.accounts = [];
    onReturn();
  });
  addEventListener("pageshow", (event) => event.persisted && onChange());

  function onApproach(): void {
    if (performance.now() - approachedAt < PAUSE_MS.presence || (sparesDialog() && !hasLapsed)) return;
    approachedAt = performance.now();
    onSign();
  }
  return { onChange, onReturn, onApproach };
}
