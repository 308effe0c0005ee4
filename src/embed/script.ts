// The entry of embed.js. The server wraps it in a function that takes SETTINGS.
import type { EmbedSettings } from "../common/protocol/embed-settings.js";
import { define } from "./define.js";

declare const SETTINGS: EmbedSettings;

// A module is not told which element loaded it.
const script =
  document.currentScript ??
  [...document.scripts].find(({ type, src }) => type === "module" && src.startsWith(`${SETTINGS.base}/embed`));

define(SETTINGS, script?.dataset.tag);
