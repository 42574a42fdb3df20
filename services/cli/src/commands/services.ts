import { runTogether, serveMonitor } from "@earmark/runtime";
import type { Command, Option } from "commander";
import { addCommand, type Context } from "../context.js";
import { flag, grouped, port } from "../flags.js";
import type { Service } from "../services/service.js";

interface MonitorFlags {
  readonly metricsPort?: number;
  readonly metricsHost: string;
}

const monitorFlags = (): Option[] =>
  grouped("Monitoring", [
    flag("--metrics-port <n>", "serve /metrics, /healthz and /readyz; off when absent").argParser(
      port,
    ),
    flag("--metrics-host <address>", "where they listen").default("127.0.0.1"),
  ]);

async function runServices(
  context: Context<MonitorFlags>,
  services: readonly Service[],
): Promise<number> {
  const { flags, environment, signal } = context;
  const { metrics, health, logger } = environment;
  const monitor =
    flags.metricsPort === undefined
      ? null
      : await serveMonitor(flags.metricsHost, flags.metricsPort, metrics, health);
  if (monitor) logger.info({ port: monitor.port }, "serving metrics");
  try {
    // Commander has parsed each service's own flags, which is all that it reads.
    await runTogether(
      signal,
      services.map((service) => (stop) => service.run(context as Context<never>, stop)),
    );
  } finally {
    await monitor?.close();
  }
  logger.info({}, "stopped");
  return 0;
}

export function addServe(program: Command, parts: readonly Service[]): void {
  const flags = new Map(
    parts.flatMap((part) => part.flags()).map((option) => [option.long, option]),
  );
  addCommand<MonitorFlags>(program, {
    usage: "serve",
    summary: "run every service in one process",
    flags: [...flags.values(), ...monitorFlags()],
    isService: true,
    run: (context) =>
      runServices(
        context,
        parts.filter((part) => part.isWanted?.(context.flags as never) ?? true),
      ),
  });
}

export function addService(program: Command, service: Service): void {
  addCommand<MonitorFlags>(program, {
    usage: service.name,
    summary: service.summary,
    details: service.details,
    flags: [...service.flags(), ...monitorFlags()],
    isService: true,
    run: (context) => runServices(context, [service]),
  });
}
