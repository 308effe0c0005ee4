// The start of embed.js for a provider that has origin-trial tokens. The server wraps it in a function that takes TOKENS.
import { addOriginTrials } from "./origin-trials.js";

declare const TOKENS: string[];

addOriginTrials(TOKENS);
