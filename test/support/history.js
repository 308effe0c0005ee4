// The browser's own buttons, for a page of Playwright or Puppeteer.
import { eventually } from "./wait.js";

/** A new page has its URL and its text a moment before Chromium makes it the active one. Until then, it refuses these. */
const press = (button) => async (page) => {
  let failure;
  await eventually(() =>
    page[button]().catch((error) => {
      if (error.message.includes("Not attached to an active page")) throw error;
      failure = error;
    }),
  );
  if (failure) throw failure;
};

export const goBack = press("goBack");
export const goForward = press("goForward");
export const reload = press("reload");
