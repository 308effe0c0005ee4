/** The detail of `fedcm-error`. `code` is stable; `message` is for developers and may change. */
export interface ErrorDetail {
  code: string;
  message: string;
  /** The provider's page about the error. */
  url?: string | undefined;
}

export class FedcmButtonError extends Error {
  declare readonly code: string;
  declare readonly url: string | undefined;

  constructor(code: string, message: string, url?: string) {
    super(message);
    this.code = code;
    this.url = url;
  }
}
