// The entry of embed.js. The server wraps it in a function that takes DATA.
import type { EmbedSettings } from "../common/protocol/embed-settings.js";
import { define } from "./define.js";

declare const DATA: EmbedSettings;

// A module is not told which element loaded it.
const script =
  document.currentScript ??
  [...document.scripts].find(({ type, src }) => type === "module" && src.startsWith(DATA.base));

define(DATA, script?.dataset.tag);
