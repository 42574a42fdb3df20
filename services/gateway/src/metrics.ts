import type { Caller } from "@earmark/client";
import { addGauge } from "@earmark/runtime";
import type { FastifyInstance } from "fastify";
import { Histogram, type Registry } from "prom-client";

export function addMetrics(app: FastifyInstance, registry: Registry, caller: Caller): void {
  const requests = new Histogram({
    name: "earmark_gateway_request_seconds",
    help: "Time from a request to the end of its response.",
    labelNames: ["route", "status"],
    buckets: [0.002, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1, 5, 30],
    registers: [registry],
  });
  app.addHook("onResponse", async (request, reply) => {
    const labels = { route: request.routeOptions.url ?? "none", status: reply.statusCode };
    requests.observe(labels, reply.elapsedTime / 1000);
  });
  addGauge(registry, "gateway_pending_calls", "Events that await an answer.", () => caller.pending);
  addGauge(registry, "gateway_open_streams", "Open streams of events.", () => app.streams.open);
}
