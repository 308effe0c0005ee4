// The entry of embed.js. The server wraps it in a function that takes SETTINGS and LABELS.
import type { EmbedSettings } from "../common/protocol/embed-settings.js";
import { unpackLabels, type PackedLabels } from "../common/labels/packed.js";
import { define } from "./define.js";

declare const SETTINGS: Omit<EmbedSettings, "labels">;
declare const LABELS: PackedLabels;

define({ ...SETTINGS, labels: unpackLabels(LABELS) }, document.currentScript?.dataset.tag);
