import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { collectDefaultMetrics, type Registry } from "prom-client";
import { messageOf, misconfigured } from "./errors.js";
import type { Health } from "./health.js";
import { addGauge } from "./metrics.js";
import { hideSecrets } from "./secrets.js";

export interface Monitor {
  readonly port: number;
  close(): Promise<void>;
}

/** Serves /metrics, /healthz (the process answers) and /readyz (it is doing its work). */
export async function serveMonitor(
  host: string,
  port: number,
  metrics: Registry,
  health: Health,
): Promise<Monitor> {
  // The default sampling of the event loop, every 10 ms, would be most of an idle service's work.
  collectDefaultMetrics({ register: metrics, eventLoopMonitoringPrecision: 500 });
  addGauge(metrics, "ready", "What /readyz says: 1 or 0.", () => Number(health.isReady));
  const answer = async (path: string): Promise<[status: number, type: string, body: string]> => {
    if (path === "/metrics") return [200, metrics.contentType, await metrics.metrics()];
    if (path === "/healthz") return [200, "application/json", '{"alive":true}'];
    if (path !== "/readyz") return [404, "text/plain", "try /metrics, /healthz or /readyz"];
    const body = hideSecrets(
      JSON.stringify({ ready: health.isReady, problems: health.describe() }),
    );
    return [health.isReady ? 200 : 503, "application/json", body];
  };
  const server = createServer((request, response) => {
    answer(request.url?.split("?")[0] ?? "").then(
      ([status, type, body]) => response.writeHead(status, { "content-type": type }).end(body),
      () => response.writeHead(500).end(),
    );
  });
  await once(server.listen(port, host), "listening").catch((cause: unknown) =>
    misconfigured(`cannot serve metrics: ${messageOf(cause)}`, cause),
  );
  return {
    port: (server.address() as AddressInfo).port,
    close: async () => {
      server.close().closeAllConnections();
      await once(server, "close");
    },
  };
}
