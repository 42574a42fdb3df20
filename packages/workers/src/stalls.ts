import { type Environment, messageOf, PartitionGauges } from "@earmark/runtime";

const LOOK_EVERY_MS = 2000;
/** Just over a leader's election. With a look, a scrape and an evaluation, it stays within 30 s. */
const STALLED_MS = 11_000;
const MOST_SIGHTINGS = 1000;

/** What a worker has to get through: one or more sequences of input, and its place in each. */
export interface Backlog {
  /** How far each is done, durably. */
  done(): readonly number[];
  /** Asks the store where each ends. */
  ends(): Promise<readonly number[]>;
  /** Why it is not getting on. */
  cause(): Promise<string>;
  /** How long ago the oldest input at hand was stored, if it knows. Not above 0 if it has none. */
  oldestAgeMs?(): number;
}

/**
 * Sees whether one partition's input waits while nothing is done. It asks the stores for itself and
 * outlasts the worker's restarts, so that no way of hanging or of failing over and over escapes it.
 */
export class Watch {
  /** Null until the worker has recovered. */
  backlog: Backlog | null = null;
  problem: string | null = null;
  /** Ends that are not yet reached, with when each was first seen. */
  private sightings: { ends: readonly number[]; at: number }[] = [];
  private done = "";
  private movedAt: number;
  /** When we last knew where the input ends. */
  private sawAt: number;
  private cause = "";
  private blindness = "its state is still being recovered";
  private isLooking = false;

  constructor(private readonly environment: Environment) {
    this.movedAt = environment.clock.monotonic();
    this.sawAt = this.movedAt;
  }

  /** Of the oldest input that waits. */
  get ageMs(): number {
    const now = this.environment.clock.monotonic();
    const since = this.sightings[0]?.at ?? (this.problem ? this.sawAt : now);
    return Math.max(now - since, this.backlog?.oldestAgeMs?.() ?? 0);
  }

  async run(part: string, signal: AbortSignal): Promise<void> {
    const { clock, health, logger } = this.environment;
    for (;;) {
      await clock.sleep(LOOK_EVERY_MS, signal);
      if (signal.aborted) return health.report(part, null);
      const problem = this.judge(clock.monotonic());
      if (problem && !this.problem) logger.warn({ part, cause: problem }, "stalled");
      if (this.problem && !problem) logger.info({ part }, "no longer stalled");
      this.problem = problem;
      health.report(part, problem);
      // Not awaited: a store that does not answer is just what we must notice.
      if (this.backlog && !this.isLooking) void this.look(this.backlog);
    }
  }

  private judge(now: number): string | null {
    const done = this.backlog?.done() ?? [];
    if (done.join() !== this.done) this.movedAt = now;
    this.done = done.join();
    this.sightings = this.sightings.filter(({ ends }) => isBeyond(ends, done));
    const hasLasted = (since: number): boolean => now - Math.max(since, this.movedAt) >= STALLED_MS;
    if (hasLasted(this.sawAt)) return `input may be waiting, since ${this.blindness}`;
    if (!hasLasted(this.sightings[0]?.at ?? now)) return null;
    return `input has waited ${Math.round(this.ageMs / 1000)} s, since ${this.cause}`;
  }

  private async look(backlog: Backlog): Promise<void> {
    const { clock } = this.environment;
    const at = clock.monotonic();
    this.isLooking = true;
    if (at - this.sawAt < STALLED_MS) this.blindness = "its store does not say where it ends";
    try {
      const ends = await backlog.ends();
      const isStuck = this.sightings.length > 0 && at - this.movedAt > LOOK_EVERY_MS;
      this.cause = isStuck ? await backlog.cause() : "nothing is getting done";
      this.sawAt = clock.monotonic();
      if (!isBeyond(ends, this.sightings.at(-1)?.ends ?? backlog.done())) return;
      if (this.sightings.push({ ends, at }) > MOST_SIGHTINGS) {
        this.sightings = this.sightings.filter((_, index) => index % 2 === 0);
      }
    } catch (error) {
      this.blindness = `its end cannot be read: ${messageOf(error)}`;
    } finally {
      this.isLooking = false;
    }
  }
}

function isBeyond(ends: readonly number[], places: readonly number[]): boolean {
  return ends.some((end, index) => end > (places[index] ?? 0));
}

/** A watch on each partition that a service owns, and their gauges. */
export class Stalls {
  private readonly watches: PartitionGauges<Watch>;

  constructor(
    private readonly environment: Environment,
    private readonly service: string,
  ) {
    this.watches = new PartitionGauges(environment.metrics);
    this.watches.gauge(
      `${service}_oldest_waiting_seconds`,
      `The age of the oldest input that waits for the ${service}.`,
      ({ ageMs }) => ageMs / 1000,
    );
    this.watches.gauge(
      `${service}_stalled`,
      `1 while input waits, or may, and the ${service} gets nothing done.`,
      ({ problem }) => Number(problem !== null),
    );
  }

  /** Lasts until `signal` aborts. */
  watch(partition: number, signal: AbortSignal): Watch {
    const watch = new Watch(this.environment);
    this.watches.set(partition, watch);
    void watch.run(`${this.service} ${partition} input`, signal).then(() => {
      if (this.watches.get(partition) === watch) this.watches.delete(partition);
    });
    return watch;
  }
}
