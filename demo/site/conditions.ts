/** Scripts that make this browser act like a less capable one. They run before embed.js. */
export const CONDITIONS: Record<string, { label: string; script: string }> = {
  "no-fedcm": { label: "No FedCM", script: "delete window.IdentityCredential; delete window.IdentityProvider" },
  "failing-fedcm": {
    label: "FedCM keeps failing",
    script: 'navigator.credentials.get = async () => { throw new DOMException("", "NetworkError") }',
  },
  "no-active-mode": { label: "FedCM has no active mode", script: "delete window.IdentityProvider?.resolve" },
  "blocked-popups": { label: "Popups are blocked", script: "window.open = () => null" },
  // This one is a header, which index.ts sends.
  coop: { label: "Opener policy: same-origin", script: "" },
};
