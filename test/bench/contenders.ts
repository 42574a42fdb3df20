import { readFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import type { Settings } from "@earmark/core";
import { runToEnd, startPostgres, startRedis } from "@earmark/infra";
import { DURABLE } from "./clients/redis.js";
import type { Program, Service } from "./processes.js";
import type { ClientKind, Load, Result } from "./programs/driver.js";
import { type Rig, ROOT } from "./rig.js";

/** A contender that has started. */
export interface Running {
  run(load: Load): Promise<Result>;
  /** Those whose use of the processor is reported. */
  readonly processes: Record<string, { readonly pid: number | undefined }>;
}

export interface Contender<Started extends Running = Running> {
  readonly name: string;
  readonly isOurs: boolean;
  /** For one too slow for a whole round: the share of it that it gets. */
  readonly share?: number;
  start(rig: Rig): Promise<Started>;
}

async function startDriver(rig: Rig, name: string, kind: ClientKind, target: object) {
  const driver = rig.program("driver", `${name}-driver`);
  await driver.call("connect", { kind, target });
  return driver;
}

/** How the library is called. */
export interface Calling {
  readonly calls?: "many" | "each";
  /** Of another build. */
  readonly root?: string;
  readonly share?: number;
}

/** The same window as Redis has, but for what must hide a broker's round trips. */
function startLibrary(rig: Rig, name: string, options: object, calling: Calling, window = 8000) {
  const library = join(calling.root ?? ROOT, "dist", "library.js");
  const calls = calling.calls ?? "many";
  return startDriver(rig, name, "library", { library, options, calls, window });
}

function drive(rig: Rig, driver: Program, load: Load, services: Service[] = []): Promise<Result> {
  const result = driver.call<Result>("run", { ...load, seed: rig.options.seed });
  return Promise.race([result, ...services.map(({ failed }) => failed)]);
}

export interface Embedded extends Running {
  readonly data: string;
  close(): Promise<void>;
}

/** `connect({ data })`. */
export function embedded(
  name: string,
  settings: Partial<Settings> = {},
  calling: Calling = {},
): Contender<Embedded> {
  return {
    name,
    isOurs: true,
    share: calling.share,
    async start(rig) {
      const data = rig.directory(name);
      const driver = await startLibrary(rig, name, { data, settings }, calling);
      return {
        data,
        close: () => driver.call("close"),
        processes: { "all in one": driver },
        run: (load) => drive(rig, driver, load),
      };
    },
  };
}

/** `connect({ url })`, and `earmark serve`. */
export function gateway(name: string, calling: Calling = {}): Contender {
  return {
    name,
    isOurs: true,
    share: calling.share,
    async start(rig) {
      const serve = rig.earmark(name, ["serve", "--port", "0", "--data", rig.directory(name)]);
      const { url } = await serve.logged("listening");
      const driver = await startLibrary(rig, name, { url }, calling);
      const signal = (name: string): boolean => process.kill(Number(serve.pid), name);
      rig.defer(() => signal("SIGCONT"));
      return {
        processes: { driver, serve },
        async run(load) {
          signal("SIGCONT");
          // Or it would go on building its audit index in the next contender's turn.
          return drive(rig, driver, load, [serve]).finally(() => signal("SIGSTOP"));
        },
      };
    },
  };
}

export function postgres(name: string, batch: number, share: number): Contender {
  return {
    name,
    isOurs: false,
    share,
    async start(rig) {
      const server = await startPostgres({ own: true });
      rig.defer(() => server.stop());
      const driver = await startDriver(rig, name, "postgres", { url: server.url, batch });
      return { processes: { driver }, run: (load) => drive(rig, driver, load) };
    },
  };
}

export function redis(name: string, batch: number, share: number): Contender {
  return {
    name,
    isOurs: false,
    share,
    async start(rig) {
      const server = await startRedis({ args: DURABLE });
      rig.defer(() => server.stop());
      const driver = await startDriver(rig, name, "redis", { url: server.url, batch });
      return { processes: { driver }, run: (load) => drive(rig, driver, load) };
    },
  };
}

/** Makes a contender's own topics. One input topic gives withdrawals and settlements one order. */
async function onKafka(
  rig: Rig,
  name: string,
  { isRelay = false, inputs = 1, hasLibrary = false } = {},
) {
  const kafka = await rig.kafka();
  const topicPrefix = rig.unique(name);
  const from = `${topicPrefix}.withdrawals`;
  const settlementsTopic = inputs === 1 ? from : `${topicPrefix}.settlements`;
  const target = { broker: kafka.address, topicPrefix, settlementsTopic, isRelay };
  const options = { kafka: kafka.address, topicPrefix, settlementsTopic, partitions: 1 };
  const driver = await (hasLibrary
    ? startLibrary(rig, name, options, {}, 40_000)
    : startDriver(rig, name, "kafka", target));
  return { ...target, kafka, driver, from, to: `${topicPrefix}.decisions` };
}

export interface Deployment extends Running {
  readonly data: string;
  /** The flags that any other service needs to join it. */
  readonly flags: string[];
  readonly scheduler: Service;
  readonly projector: Service;
  /** Times from the start of the new process, and from when it was given its partition. */
  restartScheduler(signal: NodeJS.Signals): Promise<{ totalMs: number; recoveryMs: number }>;
}

/**
 * The real scheduler and projector, as two processes that share an embedded log. They are called through
 * `connect({ kafka })`, or else get a record for each withdrawal from the peers' own producer.
 */
export function earmark(
  name: string,
  inputs: 1 | 2,
  more: string[] = [],
  hasLibrary = true,
): Contender<Deployment> {
  return {
    name,
    isOurs: true,
    async start(rig) {
      const data = rig.directory(name);
      const { kafka, driver, topicPrefix, settlementsTopic } = await onKafka(rig, name, {
        inputs,
        hasLibrary,
      });
      const flags = [
        ...["--data", data, "--kafka", kafka.address, "--topic-prefix", topicPrefix],
        ...["--settlements-topic", settlementsTopic],
      ];
      const startScheduler = (): Service =>
        rig.earmark(`${name}-scheduler`, ["scheduler", ...flags, "--strict-settlements", ...more]);
      let scheduler = startScheduler();
      await scheduler.logged("deciding");
      const projector = rig.earmark(`${name}-projector`, ["projector", ...flags]);
      await projector.logged("publishing");
      return {
        data,
        flags,
        projector,
        get scheduler() {
          return scheduler;
        },
        get processes() {
          return { driver, broker: kafka.child, scheduler, projector };
        },
        run: (load) => drive(rig, driver, load, [scheduler, projector]),
        async restartScheduler(signal) {
          await scheduler.stop(signal);
          const began = performance.now();
          scheduler = startScheduler();
          const { recoveryMs = Number.NaN } = await scheduler.logged("deciding");
          return { totalMs: performance.now() - began, recoveryMs };
        },
      };
    },
  };
}

export function relay(name: string, client: "kafkajs" | "port"): Contender {
  return {
    name,
    isOurs: false,
    async start(rig) {
      const { kafka, driver, broker, from, to } = await onKafka(rig, name, { isRelay: true });
      const relay = rig.program("relay", name);
      await relay.call(client, { broker, from, to });
      return {
        processes: { driver, broker: kafka.child, relay },
        run: (load) => drive(rig, driver, load),
      };
    },
  };
}

let streamsClasspath: Promise<string> | undefined;

async function buildStreams(): Promise<string> {
  const cwd = join(ROOT, "test", "bench", "streams");
  const list = join(cwd, "target", "classpath");
  const goals = ["compile", "dependency:build-classpath", `-Dmdep.outputFile=${list}`];
  await runToEnd("mvn", ["-B", "-q", ...goals], { cwd });
  return [join(cwd, "target", "classes"), readFileSync(list, "utf8").trim()].join(delimiter);
}

/** A read-committed consumer sees nothing between two commits, so `commitMs` bounds its latency. */
export function streams(name: string, commitMs: number): Contender {
  return {
    name,
    isOurs: false,
    async start(rig) {
      streamsClasspath ??= buildStreams();
      const classpath = await streamsClasspath;
      const { kafka, driver, broker, topicPrefix, from, to } = await onKafka(rig, name);
      const directory = rig.directory(name);
      const settings = {
        "application.id": topicPrefix,
        "bootstrap.servers": broker,
        "state.dir": directory,
        "commit.interval.ms": commitMs,
        // Commits are made between polls.
        "poll.ms": Math.min(commitMs, 10),
        "statestore.cache.max.bytes": 128 * 2 ** 20,
        "producer.batch.size": 512 * 1024,
        "producer.linger.ms": Math.floor(commitMs / 10),
        "producer.retry.backoff.ms": 1,
        "consumer.max.poll.records": 5000,
      };
      const application = rig.service(name, kafka.java, [
        ...["-Xms1g", "-Xmx1g", "-XX:+UseParallelGC", `-Djava.io.tmpdir=${directory}`],
        ...["-Dorg.slf4j.simpleLogger.defaultLogLevel=warn", "-cp", classpath],
        ...["earmark.bench.StreamsPeer", from, to, join(ROOT, "schemas")],
        ...Object.entries(settings).map(([key, value]) => `${key}=${value}`),
      ]);
      await application.line("RUNNING");
      return {
        processes: { driver, broker: kafka.child, streams: application },
        run: (load) => drive(rig, driver, load, [application]),
      };
    },
  };
}
