// The Prometheus metrics. Every series exists from the start, so that a rate over its first event is right.
import { collectDefaultMetrics, Counter, Gauge, Histogram, Registry } from "prom-client";
import { ENDPOINTS, FLOWS, LOGIN_RESULTS, REQUEST_RESULTS, SKIP_REASONS } from "../../bridge/observer.js";
import { VIEW_RESULTS, type Observer } from "../../bridge/observer.js";
import { PRIVATE, READ } from "../../server/http/exchange.js";
import { createHandler, type Handler } from "../../server/http/handler.js";
import type { FileConfig } from "../config-file.js";

const METRICS_PATH = "/metrics";
const RELOAD_RESULTS = ["success", "failed"] as const;

export interface Metrics {
  observer: Observer;
  /** Answers `METRICS_PATH`. */
  handler: Handler;
  /** Gives each of a config's sites a series, and takes those of other sites away. */
  followSites(config: FileConfig): void;
  reloaded(result: (typeof RELOAD_RESULTS)[number]): void;
}

type Labels = Record<string, readonly string[]>;

const everyCombination = (labels: Labels): Record<string, string>[] =>
  Object.entries(labels).reduce(
    (sets, [name, values]) => sets.flatMap((set) => values.map((value) => ({ ...set, [name]: value }))),
    [{}],
  );

export function createMetrics(): Metrics {
  const registry = new Registry();
  const registers = [registry];
  collectDefaultMetrics({ register: registry });

  function counter(name: string, help: string, labels: Labels): Counter {
    const metric = new Counter({ name, help, labelNames: Object.keys(labels), registers });
    for (const set of everyCombination(labels)) metric.inc(set, 0);
    return metric;
  }

  const views = counter("fedcm_bridge_views_total", "Answers to a button that asked for a name.", {
    result: VIEW_RESULTS,
  });
  const clicks = counter("fedcm_bridge_clicks_total", "Clicks that reached the bridge.", { client_id: [] });
  const logins = counter("fedcm_bridge_logins_total", "The bridge's own logins that have ended.", {
    flow: FLOWS,
    result: LOGIN_RESULTS,
  });
  const skipped = counter("fedcm_bridge_provider_requests_skipped_total", "Requests that the provider was spared.", {
    reason: SKIP_REASONS,
  });
  const reloads = counter("fedcm_button_config_reloads_total", "Reloads of the config and the secrets.", {
    result: RELOAD_RESULTS,
  });
  const isCurrent = new Gauge({
    name: "fedcm_button_config_last_reload_successful",
    help: "0 while the files have a change that could not be loaded, and otherwise 1.",
    registers,
  });
  isCurrent.set(1);
  const requests = new Histogram({
    name: "fedcm_bridge_provider_request_seconds",
    help: "The bridge's requests to the provider, without their wait for a turn.",
    labelNames: ["endpoint", "result"],
    buckets: [0.005, 0.025, 0.1, 0.3, 1, 3, 10],
    registers,
  });
  for (const set of everyCombination({ endpoint: ENDPOINTS, result: REQUEST_RESULTS })) requests.zero(set);

  let siteIds = new Set<string>();
  const route = {
    methods: READ,
    reply: async () => ({
      status: 200,
      headers: { "Content-Type": registry.contentType, ...PRIVATE },
      body: await registry.metrics(),
    }),
  };
  return {
    observer: {
      view: (result) => views.inc({ result }),
      // A request may end after the reload that has removed its site.
      click: (client_id) => void (siteIds.has(client_id) && clicks.inc({ client_id })),
      login: (flow, result) => logins.inc({ flow, result }),
      providerRequest: (endpoint, result, seconds) => requests.observe({ endpoint, result }, seconds),
      skippedRequest: (reason) => skipped.inc({ reason }),
    },
    handler: createHandler((path) => (path === METRICS_PATH ? route : undefined)),
    followSites({ bridge, clients }) {
      const before = siteIds;
      siteIds = new Set(bridge ? clients.map(({ id }) => id) : []);
      for (const client_id of before) if (!siteIds.has(client_id)) clicks.remove({ client_id });
      for (const client_id of siteIds) clicks.inc({ client_id }, 0);
    },
    reloaded(result) {
      reloads.inc({ result });
      isCurrent.set(Number(result === "success"));
    },
  };
}
