import { execFile, fork } from "node:child_process";
import { once } from "node:events";
import { request } from "node:http";
import { buffer } from "node:stream/consumers";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { findWrk } from "../scripts/programs.js";
import { SITE } from "../test/support/config.js";
import { budget, interleave, median, round } from "./figures.js";

const ROUNDS = 21;
const SECONDS = 1;
const HEADERS = {
  "Accept-Encoding": "gzip, deflate, br",
  "Sec-Fetch-Dest": "webidentity",
  Origin: SITE,
  Cookie: "session=ada",
};
const ROUTES = {
  "embed.js": { path: "/button/embed.js" },
  frame: { path: "/button/frame?client_id=c1&theme=light&locale=de&embed=1" },
  config: { path: "/fedcm.json" },
  accounts: { path: "/button/fedcm/accounts" },
  assertion: {
    path: "/button/fedcm/assertion",
    body: "client_id=c1&account_id=ada&params=%7B%22nonce%22%3A%22n%22%7D",
  },
};
const here = (name) => fileURLToPath(new URL(name, import.meta.url));

export async function startServer(t, settings) {
  const child = fork(here("server.js"), { execArgv: ["--expose-gc"] });
  t.after(() => child.kill());
  const call = async (message) => (child.send(message), (await once(child, "message"))[0]);
  return { origin: `http://127.0.0.1:${await call(settings)}`, heap: () => call("heap") };
}

async function load({ origin }, { path, body = "", count = "", refused = false, cookies = "", more, launcher = [] }) {
  const headers = Object.entries({ ...HEADERS, ...more }).flatMap(([name, value]) => ["-H", `${name}: ${value}`]);
  const args = [
    "-t1",
    "-c32",
    `-d${SECONDS}s`,
    ...headers,
    "-s",
    here("requests.lua"),
    origin + path,
    "--",
    body,
    `${count}`,
    cookies,
  ];
  const [file, ...rest] = [...launcher, findWrk(), ...args];
  const { stdout } = await promisify(execFile)(file, rest);
  if (stdout.includes("Non-2xx") !== refused || stdout.includes("Socket errors"))
    throw new Error(`Wrong answers:\n${stdout}`);
  return Number(/Requests\/sec:\s+([\d.]+)/.exec(stdout)[1]);
}

async function record({ origin }, { path, body }) {
  const [response] = await once(
    request(origin + path, { method: body ? "POST" : "GET", headers: HEADERS }).end(body),
    "response",
  );
  const headers = Object.entries(response.headers).filter(([name]) => !/^(date|connection|keep-alive)$/.test(name));
  return { path, headers: Object.fromEntries(headers), body: (await buffer(response)).toString("base64") };
}

/**
 * Requests a second for two servers, after a round to warm up. A shared machine's speed drifts, so the ratio is taken
 * within each round.
 */
export async function rates(servers, routeFor) {
  const names = Object.keys(servers);
  const samples = await interleave(names, ROUNDS + 1, (name) => load(servers[name], routeFor(name)));
  const [first, second] = names.map((name) => samples[name].slice(1));
  // Rounded down, so that rounding never meets a budget.
  const ratio = Math.floor(100 * median(second.map((rate, index) => rate / first[index]))) / 100;
  return { [names[0]]: round(median(first)), [names[1]]: round(median(second)), ratio };
}

export async function serving(t) {
  if (!findWrk()) return console.log("Skipped: wrk is not installed.");
  const handler = await startServer(t, { clients: 1000 });
  const rows = {};
  for (const [name, route] of Object.entries(ROUTES)) {
    const bare = await startServer(t, { answer: await record(handler, route) });
    rows[name] = await rates({ bare, handler }, () => route);
  }
  console.log(`Requests a second over 32 connections, medians of ${ROUNDS} runs of ${SECONDS} s`);
  console.table(rows);
  console.log(`${rows.accounts.ratio >= 0.6 ? "met   " : "missed"} the aim of accounts at 0.6 of bare node:http`);

  const express = await startServer(t, { answer: await record(handler, ROUTES.accounts), viaExpress: true });
  const beside = await rates({ express, handler }, () => ROUTES.accounts);
  console.table({ accounts: beside });
  budget("accounts at 1.5 times the rate of an Express route", beside.ratio >= 1.5);

  const path = "/button/frame?client_id=c%d";
  const servers = {
    1000: await startServer(t, { clients: 1000 }),
    100_000: await startServer(t, { clients: 100_000 }),
  };
  const byClients = await rates(servers, (count) => ({ path, count }));
  console.table({ "frames a second, by number of clients": byClients });
  // The ratio moves by 0.1 either way between runs. Work that grew with the number of clients would take it far lower.
  budget("100,000 clients within 20% of 1,000", byClients.ratio >= 0.8);

  const flood = (prefix) => load(handler, { path: path.replace("=c", `=${prefix}`), count: 1e9, refused: true });
  await flood("warm");
  const before = await handler.heap();
  let ids = 0;
  for (const prefix of "opqrstuvwxyz") ids += (await flood(prefix)) * SECONDS;
  const grown = (await handler.heap()) - before;
  // The heap moves by a few hundred kB on its own. Keeping an id would take at least a string's 16 bytes.
  budget(`the heap changed by ${round(grown / 1000)} kB over ${round(ids)} made-up client ids`, grown < 8 * ids);
}
