import { setMaxListeners } from "node:events";
import {
  childController,
  EarmarkError,
  type Environment,
  Health,
  supervise,
  whenAborted,
} from "@earmark/runtime";
import type { Membership } from "@earmark/topic-store";
import type { Layout } from "@earmark/topics";
import { Gauge } from "prom-client";
import { type Backlog, Stalls } from "./stalls.js";

/** The reason on a worker's signal when its partition went to another member, and the process goes on. */
export const REVOKED = "revoked";

export interface Assignment {
  readonly partition: number;
  /** Aborts when the partition is revoked or the service stops. */
  readonly signal: AbortSignal;
  /** To call once recovered and at work. In a group that is watched, with what there is to do. */
  ready(backlog?: Backlog): void;
  /** Tells lag monitors how far a topic has been read. */
  report(topic: string, next: number): void;
  /** At a stop: a warm successor may begin, though the worker has yet to tidy up. */
  release(): void;
}

/** Keeps the state of other members' partitions at hand. */
export interface Standby {
  /** Runs until `signal` aborts, and calls `ready` once warm. After a transient failure it is called again. */
  follow(partition: number, signal: AbortSignal, ready: () => void): Promise<void>;
  /** The partitions that it could take over at once. */
  warm(): readonly number[];
}

export interface WorkerGroup {
  /** The service's name, which with the topic prefix names its consumer group. */
  readonly service: string;
  readonly topics: readonly string[];
  /** Whether a partition whose input waits in vain makes the process unready. */
  readonly isWatched?: boolean;
  readonly standby?: Standby;
  /** Runs until its signal aborts. After a transient failure it is called again. */
  work(assignment: Assignment): Promise<void>;
  /** The partition is no longer ours, nor to be followed. */
  forget?(partition: number): void;
}

/** Joins the service's group and runs a worker for each partition owned, until `signal` aborts or one fails for good. */
export function runWorkers(
  environment: Environment,
  layout: Layout,
  group: WorkerGroup,
  signal: AbortSignal,
): Promise<void> {
  return new Member(environment, layout, group, childController(signal)).run();
}

type Role = "owner" | "standby";

class Member {
  private readonly duties = new Map<number, { role: Role; stop: AbortController }>();
  /** The last task of each partition. The next waits for it, so that we never rival ourselves. */
  private readonly tasks = new Map<number, Promise<void>>();
  private readonly releases = new Map<number, Promise<void>>();
  private readonly warming = new Set<number>();
  private readonly errors: unknown[] = [];
  private readonly stalls: Stalls | undefined;
  private readonly cutOff: Gauge;
  private membership: Membership | undefined;
  /** Without them, a successor is quicker for waiting: it starts from our last snapshot. */
  private hasStandbys = false;
  private hasBeenWarm = false;

  constructor(
    private readonly environment: Environment,
    private readonly layout: Layout,
    private readonly group: WorkerGroup,
    private readonly stop: AbortController,
  ) {
    // Each partition's worker listens, and past ten Node would warn of a leak.
    setMaxListeners(0, stop.signal);
    this.stalls = group.isWatched ? new Stalls(environment, group.service) : undefined;
    this.cutOff = new Gauge({
      name: `earmark_${group.service}_cut_off`,
      help: `1 while the ${group.service} cannot reach its group, and so owns nothing.`,
      registers: [environment.metrics],
    });
  }

  async run(): Promise<void> {
    const { environment, layout, stop } = this;
    const { service, topics, standby } = this.group;
    environment.health.report(service, "joining its group");
    try {
      this.membership = await supervise(environment, `${service} group`, stop.signal, () =>
        layout.topics.join(`${layout.names.prefix}.${service}`, topics, {
          assigned: (owned, followed) => this.assigned(owned, standby && followed),
          cutOff: (cause) => this.reportGroup(cause),
          failed: (error) => this.failed(error),
          warm: standby && (() => standby.warm()),
        }),
      );
      await whenAborted(stop.signal);
    } finally {
      stop.abort();
      environment.health.report(service, "stopping");
      await Promise.all(this.releases.values());
      await this.membership?.leave();
      await Promise.all(this.tasks.values());
    }
    if (this.errors.length > 0) throw this.errors[0];
  }

  private failed(error: unknown): void {
    this.errors.push(error);
    this.stop.abort();
  }

  private reportGroup(problem: string | null): void {
    if (this.stop.signal.aborted) return;
    this.environment.health.report(this.group.service, problem);
    this.cutOff.set(Number(problem !== null));
  }

  private assigned(partitions: readonly number[], followed: readonly number[] | undefined): void {
    const { layout, group } = this;
    const standby = followed ?? [];
    this.hasStandbys = followed !== undefined;
    if (this.stop.signal.aborted) return;
    if ([...partitions, ...standby].some((partition) => partition >= layout.partitions)) {
      const message = `the partition count has changed from ${layout.partitions}, so ledgers would get a second book; move to new topics with that count`;
      return this.failed(new EarmarkError("bad_configuration", message));
    }
    this.environment.logger.info(
      { service: group.service, partitions, ...(standby.length > 0 && { standby }) },
      partitions.length > 0 ? "owning partitions" : "standing by",
    );
    this.reportGroup(null);
    const roles = new Map<number, Role>([
      ...standby.map((partition) => [partition, "standby"] as const),
      ...partitions.map((partition) => [partition, "owner"] as const),
    ]);
    for (const [partition, { role, stop }] of this.duties) {
      if (roles.get(partition) === role) continue;
      stop.abort(REVOKED);
      this.duties.delete(partition);
      this.warming.delete(partition);
      if (!roles.has(partition)) this.queue(partition, async () => group.forget?.(partition));
    }
    for (const [partition, role] of roles) {
      if (this.duties.has(partition)) continue;
      const stop = childController(this.stop.signal);
      this.duties.set(partition, { role, stop });
      if (role === "owner") this.own(partition, stop.signal);
      else this.standBy(partition, stop.signal);
    }
    this.reportWarming();
  }

  private own(partition: number, signal: AbortSignal): void {
    const { environment, group } = this;
    const watch = this.stalls?.watch(partition, signal);
    const report = (topic: string, next: number): void =>
      void this.membership?.commit(topic, partition, next);
    const released = new Promise<void>((resolve) => {
      const release = (): void => {
        if (this.hasStandbys) resolve();
      };
      const work = (isReady: () => void): Promise<void> => {
        const ready = (backlog?: Backlog): void => {
          if (watch && backlog) watch.backlog = backlog;
          isReady();
        };
        return group.work({ partition, signal, ready, report, release });
      };
      const part = `${group.service} ${partition}`;
      void this.queue(partition, () => supervise(environment, part, signal, work)).then(resolve);
    });
    this.releases.set(partition, released);
  }

  private standBy(partition: number, signal: AbortSignal): void {
    const { service, standby } = this.group;
    // A standby's troubles are no reason to call an owner unready.
    const environment = { ...this.environment, health: new Health() };
    const ready = (): void => {
      if (!signal.aborted && this.warming.delete(partition)) this.reportWarming();
    };
    this.warming.add(partition);
    this.queue(partition, () =>
      supervise(environment, `${service} standby ${partition}`, signal, async () =>
        standby?.follow(partition, signal, ready),
      ),
    );
  }

  /** So that a rolling restart waits for a newcomer to be of use before it stops the next. */
  private reportWarming(): void {
    const isOwner = [...this.duties.values()].some(({ role }) => role === "owner");
    const isWarm = this.warming.size === 0;
    this.hasBeenWarm ||= isWarm;
    const isWaiting = !isWarm && !(isOwner && this.hasBeenWarm);
    const problem = isWaiting ? `warming up for partitions ${[...this.warming].join(", ")}` : null;
    this.environment.health.report(`${this.group.service} standby`, problem);
  }

  private queue(partition: number, task: () => Promise<void>): Promise<void> {
    const earlier = this.tasks.get(partition);
    const done = (earlier ? earlier.then(task) : task()).catch((error) => this.failed(error));
    this.tasks.set(partition, done);
    return done;
  }
}
