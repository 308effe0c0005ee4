import type { EmbedSettings } from "../../common/protocol/embed-settings.js";
import type { Host } from "../host.js";
import type { SignInRequest } from "./request.js";

/** How a sign-in was asked for, where that was not by a plain click on the button. */
export interface Trigger {
  /** The visitor's click, if it asked for the site's login in a new tab. */
  tabClick?: MouseEvent | undefined;
  /** The visitor has pressed "Use another account", and has chosen none yet. */
  wantsAnother?: boolean | undefined;
  /** Nobody has clicked, so no dialog can open. */
  isUnattended?: boolean | undefined;
}

/** What an attempt needs of the button that it began at. */
export interface Source extends Trigger {
  host: Host;
  locale: string;
  /** On a bridge: posts a message to the first of this client's frames to be ready. Rejects if none will be. */
  tellFrame?(type: string): Promise<void>;
}

/** One click or prompt, as its steps see it. */
export interface Attempt extends Source {
  settings: EmbedSettings;
  /** A prompt is the browser's passive dialog, which the visitor did not ask for. */
  isPrompt: boolean;
  handsOff: boolean;
  /** The click before this one ended in a dismissed dialog. */
  followsDismissal: boolean;
  /** Aborted when the attempt is over. */
  signal: AbortSignal;
  /** Reads the attributes at its first call. Throws if one is wrong. */
  request(): SignInRequest;
}
