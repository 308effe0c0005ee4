import { getDomain } from "tldts";
import { isLoopback } from "../../server/config/urls.js";

export interface Finding {
  /** A stable name, such as `config.content-type`. */
  check: string;
  /** Only `fail` changes the exit code. */
  status: "ok" | "warn" | "fail" | "skip";
  message: string;
  mend?: string;
}

export interface Deployment {
  configURL: URL;
  clientId: string;
  /** The site's origin. */
  origin: string;
  basePath: string;
  cookie: string | undefined;
  timeoutMs: number;
}

/** Text from the provider, quoted and cut, so that it cannot pass for the doctor's own. */
export const shown = (value: unknown): string => (value == null ? "missing" : JSON.stringify(value).slice(0, 200));

/** A deployment and what has been found about it. */
export class Examination {
  readonly findings: Finding[] = [];

  constructor(readonly deployment: Deployment) {}

  /** Records a check. `fault` is what is wrong, if anything. Returns whether it passed. */
  check(
    check: string,
    fault: string | false | null | undefined,
    mend: string,
    status: "fail" | "warn" = "fail",
  ): boolean {
    this.findings.push(fault ? { check, status, message: fault, mend } : { check, status: "ok", message: "Passed." });
    return !fault;
  }

  skip(check: string, message: string): void {
    this.findings.push({ check, status: "skip", message });
  }

  /** Where browsers look for the well-known file: the registrable domain with no port, except on loopback. */
  get wellKnownOrigin(): string {
    const { hostname, origin, protocol } = this.deployment.configURL;
    return isLoopback(hostname) ? origin : `${protocol}//${registrableDomain(hostname)}`;
  }

  /** The doctor asks nobody else. */
  isProvider(url: URL): boolean {
    const { hostname, origin, protocol } = this.deployment.configURL;
    if (isLoopback(hostname)) return url.origin === origin;
    return url.protocol === protocol && registrableDomain(url.hostname) === registrableDomain(hostname);
  }
}

const registrableDomain = (hostname: string): string => getDomain(hostname, { allowPrivateDomains: true }) ?? hostname;
