// Loopback ports, none of them twice. A browser remembers an origin's files and sign-ins, and the system may offer a port
// again while the program that was promised it has yet to listen.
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

/** A port for another program to listen on. */
export async function freePort() {
  const server = createServer();
  const port = await listenOnNewPort(server);
  await once(server.close(), "close");
  return port;
}
