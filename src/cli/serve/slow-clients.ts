// Bounds the memory that clients can hold by sending a request, or reading its answer, slowly.
import type { Server } from "node:http";
import type { Socket } from "node:net";

const MAX_CONNECTIONS = 4096;
/** For all connections together. 2,000 ordinary views at once hold about half of it. */
const MAX_HELD_BYTES = 16 * 2 ** 20;
const SWEEP_MS = 50;
const REQUEST_MS = 10_000;

export function limitSlowClients(server: Server): void {
  Object.assign(server, { maxConnections: MAX_CONNECTIONS, headersTimeout: REQUEST_MS, requestTimeout: REQUEST_MS });
  /** For each connection, how many bytes it had sent when its last answer was over. */
  const settled = new Map<Socket, number>();
  server.on("connection", (socket) => {
    settled.set(socket, 0);
    socket.on("close", () => settled.delete(socket));
  });
  server.on("request", ({ socket }, response) =>
    response.on("finish", () => settled.has(socket) && settled.set(socket, socket.bytesRead)),
  );

  const heldBy = (socket: Socket): number => socket.bytesRead - settled.get(socket)! + socket.writableLength;
  /** Closes the connections that hold the most. */
  function sweep(): void {
    const sockets = [...settled.keys()];
    let total = sockets.reduce((sum, socket) => sum + heldBy(socket), 0);
    if (total <= MAX_HELD_BYTES) return;
    for (const socket of sockets.sort((a, b) => heldBy(b) - heldBy(a))) {
      if (total <= MAX_HELD_BYTES) break;
      total -= heldBy(socket);
      socket.destroy();
    }
  }
  const timer = setInterval(sweep, SWEEP_MS).unref();
  server.on("close", () => clearInterval(timer));
}
