import { isLoopback } from "../../server/config/urls.js";
import { isSameSite, wellKnownOrigin } from "../../bridge/domains.js";

export interface Finding {
  /** A stable name, such as `config.content-type`. */
  check: string;
  /** `fail` means that the browser fails at this provider, or that it is unsafe. Only that changes the exit code. */
  status: "ok" | "warn" | "fail" | "skip";
  message: string;
  fix?: string;
  /** With --config, the client id of the site that it is about. */
  site?: string;
}

export interface Deployment {
  configURL: URL;
  clientId: string;
  /** The site's origin. */
  origin: string;
  /** Found from the config, unless it is given. */
  basePath: string | undefined;
  cookie: string | undefined;
  /** Make one proper token request. */
  issueToken: boolean;
  timeoutMs: number;
  /** With --config, the only origins that are asked. */
  knownOrigins?: ReadonlySet<string> | undefined;
}

export const PASSED = "Passed.";

/** Text from the provider, quoted and cut, so that it cannot pass for the doctor's own. */
export const shown = (value: unknown): string => (value == null ? "missing" : JSON.stringify(value).slice(0, 200));

/** A deployment and what has been found about it. */
export class Examination {
  constructor(
    readonly deployment: Deployment,
    readonly findings: Finding[] = [],
    private readonly gravest: "fail" | "warn" = "fail",
  ) {}

  /** The same examination, for a part that browsers can do without. Its faults are only warnings. */
  get lenient(): Examination {
    return new Examination(this.deployment, this.findings, "warn");
  }

  /** Records a check. `fault` is what is wrong, if anything. Returns whether it passed. */
  check(check: string, fault: string | false | null | undefined, fix: string): boolean {
    const status = this.gravest;
    this.findings.push(fault ? { check, status, message: fault, fix } : { check, status: "ok", message: PASSED });
    return !fault;
  }

  /** Records a success that is worth a line in the report. */
  note(check: string, message: string): void {
    this.findings.push({ check, status: "ok", message });
  }

  skip(check: string, message: string): void {
    this.findings.push({ check, status: "skip", message });
  }

  get wellKnownOrigin(): string {
    return wellKnownOrigin(this.deployment.configURL);
  }

  /** Whether the site and the provider are one site. */
  get isOneSite(): boolean {
    return isSameSite(this.deployment.configURL, new URL(this.deployment.origin));
  }

  /** The doctor asks nobody else. */
  isProvider(url: URL): boolean {
    const { configURL } = this.deployment;
    return isLoopback(configURL.hostname) ? url.origin === configURL.origin : isSameSite(url, configURL);
  }
}
