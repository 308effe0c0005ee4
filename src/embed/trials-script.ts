// The part of embed.js that only a provider with origin-trial tokens serves. The server wraps it as it does script.ts.
import { addOriginTrials } from "./origin-trials.js";

declare const DATA: string[];

addOriginTrials(DATA);
