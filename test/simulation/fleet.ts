import type { Log } from "@earmark/log-store";
import { Health, type Logger } from "@earmark/runtime";
import type { Topics } from "@earmark/topic-store";
import type { TopicNames } from "@earmark/topics";
import { Registry } from "prom-client";
import type { Doors } from "./doors.js";
import { Host, type World } from "./host.js";
import type { SimulatedLog } from "./log.js";
import type { Policy } from "./policy.js";
import type { SimulatedTopics } from "./topics.js";

export interface Ports {
  readonly log: Log;
  readonly topics: Topics;
}

/** Stands between a process and its ports. */
export type Wrapper = (ports: Ports, host: Host) => Ports;

export interface Stores {
  readonly log: SimulatedLog;
  readonly topics: SimulatedTopics;
  readonly names: TopicNames;
  readonly doors: Doors | null;
}

/** The schedulers and projectors, each started again when it dies, as an orchestrator would. */
export class Fleet {
  readonly running = new Map<Host, AbortController>();
  readonly failures: string[] = [];
  private isStopping = false;
  private started = 0;

  constructor(
    private readonly world: World,
    private readonly stores: Stores,
    private readonly wrap: Wrapper,
    private readonly policy: Policy,
  ) {}

  start(service: "scheduler" | "projector"): void {
    if (this.isStopping) return;
    const { timeline, random, clocks } = this.world;
    const host = new Host(this.world, `${service}-${this.started++}`, clocks.someMachine());
    const stop = new AbortController();
    this.running.set(host, stop);
    host.watchers.push(() => {
      if (host.state !== "dead") return;
      this.running.delete(host);
      // The dead can do nothing with it, but Node keeps a whole run alive for a signal's listeners.
      stop.abort();
      timeline.after(random.between(0, 400), () => this.start(service));
    });
    const ended = (failure: string | null): void => {
      if (host.state === "dead") return;
      if (failure) this.failures.push(`${host.name} ${failure}`);
      host.become("dead");
    };
    this.run(service, host, stop.signal).then(
      () => {
        if (host.state === "dead") return;
        timeline.note(host.name, "clean stop");
        if (!stop.signal.aborted) ended("ended unasked");
        else ended(host.open.size > 0 ? "left a reader, writer or membership open" : null);
      },
      (error) => {
        // It must stop for that, and its successor is told to go on.
        const isDue = this.policy.losesInput && /deleted by retention/.test(error.message);
        ended(isDue ? null : `gave up: ${error.code ? error.message : error.stack}`);
      },
    );
  }

  /** As SIGTERM does. */
  stop(host: Host): void {
    const stop = this.running.get(host);
    host.deliver(() => stop.abort());
  }

  stopAll(): void {
    this.isStopping = true;
    for (const host of this.running.keys()) this.stop(host);
  }

  private run(service: string, host: Host, signal: AbortSignal): Promise<void> {
    const { product, random } = this.world;
    const { log, topics, names, doors } = this.stores;
    const ports = this.wrap({ log: log.port(host), topics: topics.port(host) }, host);
    const environment = {
      clock: host.clock,
      logger: this.logger(host),
      metrics: new Registry(),
      health: new Health(),
      attempts: Number.POSITIVE_INFINITY,
    };
    const layout = { topics: ports.topics, names, partitions: topics.partitions };
    const journals = new product.Journals(ports.log, "earmark", host.clock);
    if (service === "projector") {
      const format = random.pick(["avro", "json"] as const);
      return product.runProjector(environment, layout, journals, { format }, signal);
    }
    const options = {
      settings: this.policy.settings(),
      snapshotBytes: random.pick([1, 2000, 20_000]),
      adoptTopics: false,
      acceptInputLoss: this.policy.losesInput,
    };
    const own = { ...layout, ...doors?.partsFor(host, ports.topics) };
    return product.runScheduler(environment, own, journals, options, signal);
  }

  private logger(host: Host): Logger {
    const write = (fields: object, message: string): void => {
      if (host.state === "dead") return;
      this.world.timeline.note(
        host.name,
        "alarms" in fields ? "alarm" : message,
        JSON.stringify(fields),
      );
    };
    const logger = { debug: write, info: write, warn: write, error: write, child: () => logger };
    return logger;
  }
}
