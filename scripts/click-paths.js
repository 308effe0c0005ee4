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
  wantsChooser: false,
  frameUsesCookies: false,
  frameLearnsOn: undefined,
  isOwnSite: false,
  frameGetsCookies: true,
  ...changes,
});

const NO_FEDCM = { hasFedcm: false, hasActiveMode: false };
const ON_BRIDGE = { handsOff: true, isBridge: true };
const CAN_LEARN = { ...ON_BRIDGE, frameUsesCookies: true, frameLearnsOn: "any-site" };
const BLOCKED = { ...CAN_LEARN, frameGetsCookies: false };
const CANNOT_LEARN = { ...CAN_LEARN, frameLearnsOn: "own-site" };

const AFTER_SIGN_IN = "After a sign-in by the button";
const AFTER_DIALOG = "After a sign-in through the dialog";
const WITH_COOKIES = "After a sign-in, with `personalizeWithCookies`, where the frame gets cookies";

/** Each row has the situation's words, what differs in it, and when the name shows. */
export const PATHS = [
  ["A bridge whose frame can learn", CAN_LEARN, AFTER_SIGN_IN],
  ["The same, with `firstParty`", { ...CAN_LEARN, isFirstParty: true }, "From the first view"],
  ['The same, with `mediation="required"` and no `firstParty`', { ...CAN_LEARN, wantsChooser: true }, AFTER_SIGN_IN],
  ["A bridge whose frame cannot learn, in Chromium", CANNOT_LEARN, AFTER_DIALOG],
  ['The same, with `firstParty` or `ux-mode="redirect"`', { ...CANNOT_LEARN, isFirstParty: true }, AFTER_SIGN_IN],
  ["Either of those, with third-party cookies blocked", { ...BLOCKED, isFirstParty: true }, "Not by this click"],
  [
    "A bridge whose frame cannot learn, without FedCM, on the provider's domain",
    { ...CANNOT_LEARN, ...NO_FEDCM, frameLearnsOn: undefined, isOwnSite: true },
    `${AFTER_SIGN_IN}, with \`personalizeWithCookies\``,
  ],
  ["The same, on another domain", { ...BLOCKED, ...NO_FEDCM }, "Never"],
  ["No bridge, with `hand-off`, in Chromium", { handsOff: true }, AFTER_DIALOG],
  ["The same, without FedCM", { handsOff: true, ...NO_FEDCM }, WITH_COOKIES],
  ["Taking a token, in Chromium", {}, AFTER_DIALOG],
  ['The same, without FedCM or with `ux-mode="popup"`', NO_FEDCM, WITH_COOKIES],
  ['No bridge, with `ux-mode="redirect"`', { uxMode: "redirect" }, "After a sign-in, where the frame gets cookies"],
  ["The origin is not registered, or a bridge or its provider is down", { mayUseProvider: false }, "Not by this click"],
];
