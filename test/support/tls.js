// One self-signed certificate for names under .localhost, and what each program needs in order to trust it.
import { createHash, X509Certificate } from "node:crypto";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { generate } from "selfsigned";

const altNames = ["*.example.localhost", "*.shop.localhost", "localhost"].map((value) => ({ type: 2, value }));
const { private: key, cert } = await generate([{ name: "commonName", value: "fedcm-button tests" }], {
  keyType: "ec",
  algorithm: "sha256",
  extensions: [{ name: "subjectAltName", altNames }],
});
const folder = mkdtempSync(join(tmpdir(), "fedcm-button-"));
process.once("exit", () => rmSync(folder, { recursive: true }));
const [keyFile, certFile] = ["key.pem", "cert.pem"].map((name) => join(folder, name));
writeFileSync(keyFile, key);
writeFileSync(certFile, cert);

const spki = new X509Certificate(cert).publicKey.export({ type: "spki", format: "der" });

export const TLS = {
  key,
  cert,
  keyFile,
  certFile,
  /** With plain --ignore-certificate-errors, Chromium would ignore Set-Login on subresources. */
  chromeFlag: `--ignore-certificate-errors-spki-list=${createHash("sha256").update(spki).digest("base64")}`,
  nodeEnv: { NODE_EXTRA_CA_CERTS: certFile, NODE_OPTIONS: `--import=${new URL("localhost.js", import.meta.url)}` },
};
