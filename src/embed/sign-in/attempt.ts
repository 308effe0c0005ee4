import type { EmbedSettings } from "../../common/protocol/embed-settings.js";
import type { Host } from "../host.js";
import type { SignInRequest } from "./request.js";

/** One click or prompt, as its steps see it. */
export interface Attempt {
  host: Host;
  settings: EmbedSettings;
  locale: string;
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
