// HTTPS_PROXY and NO_PROXY. Plain HTTP never takes a proxy: it is for internal addresses, and would show it the secret.
import { BlockList, isIP } from "node:net";
import { mayReadEnvironment } from "../../server/internal.js";
import { SetUpError } from "../problems.js";

const variable = (name: string): string => (process.env[name.toLowerCase()] || process.env[name] || "").trim();

function isInRange(address: string, range: string): boolean {
  const [network = "", bits] = range.split("/");
  const version = isIP(address);
  if (!version || isIP(network) !== version || !/^\d+$/.test(bits ?? "")) return false;
  if (Number(bits) > (version === 4 ? 32 : 128)) return false;
  const [family, list] = [version === 4 ? "ipv4" : "ipv6", new BlockList()] as const;
  list.addSubnet(network, Number(bits), family);
  return list.check(address, family);
}

/** An entry is `*`, a domain with its subdomains, an address or a CIDR range. A port may follow a name. */
function isExempt({ hostname, port }: URL, entry: string): boolean {
  const address = hostname.replace(/^\[|]$/g, "");
  if (entry === "*" || entry === address || isInRange(address, entry)) return true;
  const domain = entry.replace(/^\*?\./, "");
  return [hostname, `${hostname}:${port || 443}`].some((host) => `.${host}`.endsWith(`.${domain}`));
}

/** The proxy that a request for this URL takes, if any. */
export function proxyFor(url: URL): URL | undefined {
  const proxy = url.protocol === "https:" && mayReadEnvironment && variable("HTTPS_PROXY");
  if (!proxy) return undefined;
  const exemptions =
    variable("NO_PROXY")
      .toLowerCase()
      .match(/[^\s,]+/g) ?? [];
  if (exemptions.some((entry) => isExempt(url, entry))) return undefined;
  const address = proxy.includes("://") ? proxy : `http://${proxy}`;
  // The value is not shown, as it may hold a password.
  if (!/^https?:/i.test(address) || !URL.canParse(address))
    throw new SetUpError("HTTPS_PROXY is not an http: or https: URL. Write one such as http://proxy.example:3128.");
  return new URL(address);
}
