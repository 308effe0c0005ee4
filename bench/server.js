// The server under load, in a process of its own. It gets its settings, and later a request for its heap, by IPC.
import { once } from "node:events";
import { createServer } from "node:http";
import express from "express";
import { createButtonHandler, createFedcmHandler, toNodeHandler } from "fedcm-button/server";
import { ADA, sampleConfig, SITE } from "../test/support/config.js";

function handlers(count) {
  const clients = Array.from({ length: count }, (_, index) => ({ id: `c${index}`, origins: [SITE] }));
  const config = sampleConfig({ clients });
  const adapter = {
    accounts: (request) => (request.headers.get("cookie")?.startsWith("session=ada") ? [ADA] : []),
    issueToken: () => ({ token: "t".repeat(800) }),
  };
  return toNodeHandler(createButtonHandler(config), createFedcmHandler(config, adapter));
}

/** Sends one recorded answer to every request. */
function bare({ headers, body }) {
  const bytes = Buffer.from(body, "base64");
  return (request, response) => {
    const send = () => response.writeHead(200, headers).end(bytes);
    if (request.method === "POST") request.resume().on("end", send);
    else send();
  };
}

/** An Express route that sends the same answer, with no ETag or other header of Express's own. */
function inExpress({ path, headers, body }) {
  const bytes = Buffer.from(body, "base64");
  const app = express().disable("etag").disable("x-powered-by");
  return app.get(path, (_, response) => response.set(headers).send(bytes));
}

const [{ clients, answer, viaExpress }] = await once(process, "message");
const listener = answer ? (viaExpress ? inExpress : bare)(answer) : handlers(clients);
const server = createServer(listener).listen(0, "127.0.0.1");
await once(server, "listening");
process.on("disconnect", () => process.exit());
process.on("message", () => (globalThis.gc(), process.send(process.memoryUsage().heapUsed)));
process.send(server.address().port);
