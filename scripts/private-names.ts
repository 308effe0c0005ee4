// Properties that the minifier renames in the scripts that are served. Each must begin and end inside one script:
// none may be in a setting, a message, an answer or the element's API, or be looked up by a string.

const OURS = `
  adopted announces attempt bridgeOrder buttonState credential dialogKeepsFailing dismissals drawLogo endPrompt explain followsDismissal
  frameGetsCookies frameUsesCookies handsOff hasActiveMode hasFedcm hasLoginUrl hasPopup iframe isBridge isFirstParty
  isNameHeldBack isOwnSite isPrompt layer look mayUseProvider parentOrigin route settings showChildren situation tabClick tellFrame
  wantsChooser wasAccountGone`;

/** The frame has the only copy of Lit in its document, and no polyfill or plug-in that would look for these. */
const LIT = `
  _\\$\\w+ _\\$\\w+\\$ (lit|reactive)\\w+(Support|Versions) LitElement ReactiveElement ShadyCSS addController addInitializer
  converter createProperty createRenderRoot creationScope ctor elementStyles enableUpdating endNode finalize finalizeStyles
  firstUpdated fromAttribute getPropertyDescriptor getPropertyOptions getUpdateComplete hasChanged hasUpdated hostConnected
  hostDisconnected hostUpdate hostUpdated isUpdatePending litNonce nativeShadow noAccessor performUpdate removeController
  renderBefore renderOptions renderRoot requestUpdate scheduleUpdate setConnected shadowRootOptions shouldUpdate startNode
  strings toAttribute useDefault willUpdate wrapped`;

export const PRIVATE_NAMES = new RegExp(`^(${(OURS + LIT).trim().split(/\s+/).join("|")})$`);
