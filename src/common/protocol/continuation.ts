/** What the popup leaves in sessionStorage before it goes on to a `continueOn` page. */
export interface Continuation {
  /** The site's origin, which the server has checked against the client. */
  origin: string;
  clientId: string;
  url: string;
}

export const CONTINUATION_KEY = "fedcm-button:continuation";
