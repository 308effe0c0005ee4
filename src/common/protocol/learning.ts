// Where a bridge's frame can learn the name by itself, so that a click needs nothing but the site's own login.

/** The provider's own site, which gets every cookie, or any site, if the session cookie is `SameSite=None`. */
export type LearningSites = "own-site" | "any-site";

/** None of this depends on who is looking, so the site's page may know it. */
export interface FramePlace {
  frameLearnsOn: LearningSites | undefined;
  /** The page shares the provider's registrable domain. */
  isOwnSite: boolean;
  /** The browser lets the frame have its `SameSite=None` cookies. */
  frameGetsCookies: boolean;
}

export const frameCanLearn = ({ frameLearnsOn, isOwnSite, frameGetsCookies }: FramePlace): boolean =>
  !!frameLearnsOn && (isOwnSite || (frameLearnsOn === "any-site" && frameGetsCookies));
