// Loopback ports, none of them twice. A browser remembers an origin's files and sign-ins, and the system may offer a port
// again while the program that was promised it has yet to listen.
import { randomInt } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:net";

const usedPorts = new Set();

/** Resolves with the port. */
export async function listenOnNewPort(server) {
  for (;;) {
    await once(server.listen(0, "127.0.0.1"), "listening");
    const { port } = server.address();
    if (!usedPorts.has(port)) {
      usedPorts.add(port);
      return port;
    }
    await once(server.close(), "close");
  }
}

/** A port for another program to listen on. It is below those that the system hands out, so nothing takes it meanwhile. */
export async function freePort() {
  for (;;) {
    const port = randomInt(11_000, 32_768);
    if (usedPorts.has(port)) continue;
    usedPorts.add(port);
    const server = createServer().listen(port, "127.0.0.1");
    const isFree = await once(server, "listening").then(Boolean, () => false);
    await new Promise((resolve) => server.close(resolve));
    if (isFree) return port;
  }
}
