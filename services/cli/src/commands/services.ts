import { runTogether, serveMonitor } from "@earmark/runtime";
import { sendPulses } from "@earmark/status";
import { watchLog } from "@earmark/stores";
import type { CommandSpec, Context } from "../context.js";
import { flag, grouped, portFlag } from "../flags.js";
import type { Service } from "../services/service.js";

interface MonitorFlags {
  readonly metricsPort?: number;
  readonly metricsHost: string;
  /** A follower's. */
  readonly ledger?: string;
}

const monitorFlags = grouped("Monitoring", [
  portFlag("--metrics-port <n>", "serve /metrics, /healthz and /readyz; off when absent"),
  flag("--metrics-host <address>", "where they listen").default("127.0.0.1"),
]);

async function runServices(
  context: Context<MonitorFlags>,
  services: readonly Service[],
): Promise<number> {
  const { flags, environment, stores, signal } = context;
  const { metrics, health, logger } = environment;
  const monitor =
    flags.metricsPort === undefined
      ? null
      : await serveMonitor(flags.metricsHost, flags.metricsPort, metrics, health);
  if (monitor) logger.info({ port: monitor.port }, "serving metrics");
  try {
    // Commander has parsed each service's own flags, which is all that it reads.
    const tasks = services.map((service) => (stop: AbortSignal) => service.run(context, stop));
    // A service may finish by itself, as a follower's --reload does.
    const finished = new AbortController();
    const pulsing = {
      log: () => stores.journals(),
      services: (["scheduler", "projector"] as const).filter((name) =>
        services.some((service) => service.name === name),
      ),
      ledger: flags.ledger,
    };
    await runTogether(signal, [
      (stop) => runTogether(stop, tasks).finally(() => finished.abort()),
      () => watchLog(environment, stores, finished.signal),
      () => sendPulses(environment, pulsing, finished.signal),
    ]);
  } finally {
    await monitor?.close();
  }
  logger.info({}, "stopped");
  return 0;
}

export function serveCommand(parts: readonly Service[]): CommandSpec<MonitorFlags> {
  const flags = new Map(
    parts.flatMap((part) => part.flags()).map((option) => [option.long, option]),
  );
  return {
    usage: "serve",
    summary: "run every service in one process",
    examples: [
      "earmark serve --demo --data .earmark/demo",
      'earmark serve --fail-closed --source "$DB" \\\n  --balances wallets:owner:cents --paid paid:request',
      'earmark serve --fail-closed --kafka localhost:9092 --log "$DB"',
    ],
    usual:
      "--fail-closed --max-silence-ms --data --kafka --log --partitions --port --host --tokens-file --metrics-port --log-level",
    details:
      "It always runs the scheduler, the projector, and the gateway with its console. Any other service joins them when it is given its flags, which are those of its own command.",
    flags: [...flags.values(), ...monitorFlags],
    isService: true,
    run: (context) =>
      runServices(
        context,
        parts.filter((part) => part.isWanted?.(context.flags) ?? true),
      ),
  };
}

export const serviceCommand = (service: Service): CommandSpec<MonitorFlags> => ({
  usage: service.name,
  summary: service.summary,
  details: service.details,
  examples: service.examples,
  usual: service.usual && `${service.usual} --data --kafka --log --metrics-port`,
  flags: [...service.flags(), ...monitorFlags],
  isService: true,
  run: (context) => runServices(context, [service]),
});
