// The Kubernetes example on a real API server. There is no node, so the container's command runs outside one.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { cp, mkdir, readFile, writeFile } from "node:fs/promises";
import { delimiter, dirname, join } from "node:path";
import { test } from "node:test";
import { findEtcd, findKubeApiserver, findKubectl } from "../../scripts/programs.js";
import { KEY, SECRET } from "../support/bridge.js";
import { CLI, ROOT, run, scratch } from "../support/cli.js";
import { samples } from "../support/docs.js";
import { freePort } from "../support/ports.js";
import { serve } from "../support/serve.js";
import { TLS } from "../support/tls.js";
import { eventually } from "../support/wait.js";

const isThere = findEtcd() && findKubeApiserver() && findKubectl();

/** Resolves with a function that runs a shell script in `cwd`, with kubectl set up for the new server. */
async function startApiServer(t, cwd) {
  const [store, peer, port] = [await freePort(), await freePort(), await freePort()].map((each) => `127.0.0.1:${each}`);
  function start(file, flags) {
    const child = spawn(
      file,
      Object.entries(flags).map(([name, value]) => `--${name}=${value}`),
      { cwd, stdio: "ignore" },
    );
    t.after(() => child.kill("SIGKILL"));
  }
  await writeFile(join(cwd, "tokens"), `${SECRET},admin,1,system:masters\n`);
  start(findEtcd(), {
    "listen-client-urls": `http://${store}`,
    "advertise-client-urls": `http://${store}`,
    "listen-peer-urls": `http://${peer}`,
  });
  start(findKubeApiserver(), {
    "etcd-servers": `http://${store}`,
    "bind-address": "127.0.0.1",
    "advertise-address": "127.0.0.1",
    "endpoint-reconciler-type": "none",
    "secure-port": port.split(":")[1],
    "tls-cert-file": TLS.certFile,
    "tls-private-key-file": TLS.keyFile,
    "token-auth-file": "tokens",
    "service-account-issuer": "https://localhost",
    "service-account-key-file": TLS.certFile,
    "service-account-signing-key-file": TLS.keyFile,
  });
  const cluster = { server: `https://${port}`, "certificate-authority": TLS.certFile, "tls-server-name": "localhost" };
  const config = {
    clusters: [{ name: "a", cluster }],
    users: [{ name: "a", user: { token: SECRET } }],
    contexts: [{ name: "a", context: { cluster: "a", user: "a" } }],
    "current-context": "a",
  };
  await writeFile(join(cwd, "kubeconfig"), JSON.stringify(config));
  const env = {
    HOME: cwd,
    KUBECONFIG: join(cwd, "kubeconfig"),
    PATH: dirname(findKubectl()) + delimiter + process.env.PATH,
  };
  async function shell(script) {
    const { code, stdout, stderr } = await run("bash", ["-e", "-o", "pipefail", "-c", script], { cwd, env });
    // The API server reports a breach of the Pod Security Standard as a warning.
    assert.deepEqual({ code, stderr }, { code: 0, stderr: "" });
    return stdout;
  }
  await eventually(() => shell("kubectl get --raw /readyz"), 120_000);
  await shell("kubectl label namespace default pod-security.kubernetes.io/warn=restricted");
  return shell;
}

test(
  "the API server takes the manual's commands, and the container's command serves its probes, Ingress and metrics",
  { skip: !isThere && !process.env.CI && "etcd, kube-apiserver or kubectl is not installed" },
  async (t) => {
    const cwd = await scratch(t);
    const shell = await startApiServer(t, cwd);
    const config = (await readFile(join(ROOT, "examples/compose/bridge.json"), "utf8"))
      .replaceAll("http://localhost:8080", "https://id.example")
      .replace("keycloak:8080", `127.0.0.1:${await freePort()}`);
    await mkdir(join(cwd, "bridge"));
    for (const [name, text] of Object.entries({
      "bridge/bridge.json": config,
      "client-secret.txt": SECRET,
      "cookie-keys.txt": KEY,
    }))
      await writeFile(join(cwd, name), text);
    await cp(join(ROOT, "examples/kubernetes/bridge.yaml"), join(cwd, "bridge.yaml"));
    const commands = samples("bash", "docs/operating.md").find((sample) => sample.includes("kubectl"));
    await shell(commands);
    await shell(commands);

    const read = async (kind, name = "fedcm-button") => JSON.parse(await shell(`kubectl get ${kind} ${name} -o json`));
    const { metadata, spec: pod } = (await read("deployment")).spec.template;
    const [container] = pod.containers;
    const { version } = JSON.parse(await readFile(join(ROOT, "package.json")));
    assert.equal(container.image.split(":")[1], version);

    // What the kubelet would do: the volumes become folders, and each port one that is free here.
    const root = await scratch(t);
    for (const { name, mountPath } of container.volumeMounts) {
      const { configMap, secret } = pod.volumes.find((volume) => volume.name === name);
      const { data } = await (secret ? read("secret", secret.secretName) : read("configmap", configMap.name));
      await mkdir(root + mountPath);
      for (const [file, value] of Object.entries(data))
        await writeFile(join(root, mountPath, file), value, secret ? "base64" : "utf8");
    }
    const ports = {};
    for (const { name, containerPort } of container.ports) ports[name] = ports[containerPort] = `${await freePort()}`;
    const local = (text) =>
      text.startsWith("/") ? root + text : (ports[text] ?? text.replace("0.0.0.0", "127.0.0.1"));
    const url = (port, path) => `http://127.0.0.1:${ports[port]}${path}`;
    const env = Object.fromEntries(container.env.map(({ name, value }) => [name, local(value)]));
    await serve(t, url("http", "/"), [process.execPath, CLI, ...container.args.map(local)], { env });

    const service = (await read("service")).spec;
    assert.deepEqual(service.selector, metadata.labels);
    const routes = (await read("ingress")).spec.rules[0].http.paths.map(({ path, backend }) => {
      const { targetPort } = service.ports.find(({ name }) => name === backend.service.port.name);
      return url(targetPort, path.replace(/\/$/, "/embed.js"));
    });
    const probes = ["startup", "readiness", "liveness"].map((kind) => container[`${kind}Probe`].httpGet);
    const metrics = url(metadata.annotations["prometheus.io/port"], "/metrics");
    for (const each of [...routes, ...probes.map(({ port, path }) => url(port, path)), metrics])
      assert.equal((await fetch(each)).status, 200, each);
  },
);
