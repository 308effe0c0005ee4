// The situations in the manual's table of what a click does. Their steps come from src/embed/sign-in/plan.ts.

/** A click in today's Chromium, on a button that takes a token from a provider that offers everything. */
export const situationOf = (changes) => ({
  isPrompt: false,
  handsOff: false,
  uxMode: "auto",
  hasFedcm: true,
  hasActiveMode: true,
  dialogKeepsFailing: false,
  mayUseProvider: true,
  hasPopup: true,
  hasLoginUrl: true,
  isBridge: false,
  wantsChooser: false,
  getsNameWithoutDialog: false,
  ...changes,
});

/** Each row has the situation's words, and what differs in it. */
export const PATHS = [
  [
    '`ux-mode="redirect"`, an unregistered origin, an outage, or with `hand-off` a dialog that keeps failing',
    { uxMode: "redirect" },
  ],
  [
    'A bridge that asks at the next view, where its frame gets cookies. Not with `mediation="required"`',
    { handsOff: true, isBridge: true, getsNameWithoutDialog: true },
  ],
  ["Any other hand-off", { handsOff: true }],
  ["Taking a token, in Chromium", {}],
  ['Taking a token in another browser, or with `ux-mode="popup"`', { hasFedcm: false, hasActiveMode: false }],
];
