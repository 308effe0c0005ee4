/** Past these, a request gets a 4xx. */
export const LIMITS = {
  urlLength: 8192,
  bodyBytes: 65_536,
  paramsLength: 8192,
  paramsDepth: 16,
  accounts: 100,
} as const;
