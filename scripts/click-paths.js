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
  isFirstParty: false,
  needsBridge: false,
  ...changes,
});

const NO_FEDCM = { hasFedcm: false, hasActiveMode: false };
const ON_BRIDGE = { handsOff: true, isBridge: true };

export const PATHS = {
  "`hand-off`, in Chromium": { handsOff: true },
  "`hand-off`, in a browser without FedCM": { handsOff: true, ...NO_FEDCM },
  "A bridge, on a `firstParty` site": { ...ON_BRIDGE, isFirstParty: true },
  'A bridge, with `ux-mode="redirect"`': { ...ON_BRIDGE, uxMode: "redirect" },
  "A bridge with `personalizeWithCookies`, without FedCM, on another site of its domain": {
    ...ON_BRIDGE,
    ...NO_FEDCM,
    needsBridge: true,
  },
  "Taking a token, in Chromium": {},
  'Taking a token, without FedCM or with `ux-mode="popup"`': NO_FEDCM,
  'No bridge, and `ux-mode="redirect"`': { uxMode: "redirect" },
  "The origin is not registered, or the bridge is down": { mayUseProvider: false },
};
