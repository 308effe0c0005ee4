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

export interface RedirectPlace extends FramePlace {
  hasFedcm: boolean;
  /** The config has `personalizeWithCookies`. */
  frameUsesCookies: boolean;
}

export const frameCanLearn = ({ frameLearnsOn, isOwnSite, frameGetsCookies }: FramePlace): boolean =>
  !!frameLearnsOn && (isOwnSite || (frameLearnsOn === "any-site" && frameGetsCookies));

/** Whether the frame could show here a name that the bridge has learnt in a redirect. */
const redirectGivesName = ({ isOwnSite, frameUsesCookies, frameGetsCookies, hasFedcm }: RedirectPlace): boolean =>
  isOwnSite ? hasFedcm || frameUsesCookies : hasFedcm && frameGetsCookies;

/** A redirect logs the visitor in ahead of the site's own request, so it must be the one way to a name. */
export const needsRedirect = (place: RedirectPlace): boolean => !frameCanLearn(place) && redirectGivesName(place);
