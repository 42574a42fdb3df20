import { createHash } from "node:crypto";
import { inputTopics, OUTPUT_TOPICS, topicNames } from "@earmark/topics";
import { type Evidence, Inspection, type Violation } from "./checks.js";
import { Fleet, type Stores, type Wrapper } from "./fleet.js";
import { CALM, type World } from "./host.js";
import { SimulatedLog } from "./log.js";
import { buildProduct, type Edit, type Product, SMALL_LIMITS } from "./product.js";
import { Random } from "./random.js";
import { Sender } from "./senders.js";
import { Timeline } from "./timeline.js";
import { SimulatedTopics } from "./topics.js";

/** Once the faults stop, all that is owed must be done within this much virtual time. */
const RECOVERY_MS = 60_000;
const INSPECT_EVERY_MS = 4000;
/** What a process has between SIGTERM and being killed. */
const STOP_MS = 25_000;
/** One seed in this many runs with the limits that we ship. */
const FULL_SIZE_EVERY = 10;

/** A change to the product, made from outside. */
export interface Tampering {
  readonly edits?: readonly Edit[];
  /** Called once for each run. */
  wrapper?(): Wrapper;
}

export interface RunOptions {
  /** Instead of random faults, one crash: at the point with this number. */
  readonly crashAt?: number;
  /** For each ledger. */
  readonly events?: number;
}

export interface Outcome {
  readonly violations: readonly Violation[];
  /** Of everything that happened, and of every byte in the journals. */
  readonly digest: string;
  readonly counts: Readonly<Record<string, number>>;
  readonly points: number;
  readonly trace: readonly string[];
}

export type Simulator = (seed: number, options?: RunOptions) => Promise<Outcome>;

export async function createSimulator({ edits = [], wrapper }: Tampering = {}): Promise<Simulator> {
  const [small, fullSize] = await Promise.all([
    buildProduct([...SMALL_LIMITS, ...edits]),
    buildProduct(edits),
  ]);
  return (seed, options = {}) => {
    const isFullSize = seed % FULL_SIZE_EVERY === 0;
    const wrap = wrapper?.() ?? ((ports) => ports);
    return new Run(seed, isFullSize ? fullSize : small, wrap, options).play(isFullSize);
  };
}

class Run {
  private readonly timeline = new Timeline();
  private readonly random: Random;
  private readonly world: World;
  private readonly stores: Stores;
  private readonly fleet: Fleet;

  constructor(
    seed: number,
    product: Product,
    wrap: Wrapper,
    private readonly options: RunOptions,
  ) {
    const random = new Random(seed);
    const { timeline } = this;
    const { crashAt } = options;
    this.random = random;
    this.world = { timeline, random: random.fork(), product, hazards: CALM, points: 0, crashAt };
    const oneTopic = random.chance(0.1) && { settlementsTopic: "earmark.withdrawals" };
    this.stores = {
      log: new SimulatedLog(this.world),
      topics: new SimulatedTopics(this.world, random.pick([1, 1, 2, 3])),
      names: topicNames({ ...oneTopic }),
    };
    this.fleet = new Fleet(this.world, this.stores, wrap);
    const skewMs = random.chance(0.15) ? random.between(-50, 50) : 0;
    for (const { inputs } of this.evidence()) inputs.settlements.skewMs = skewMs;
  }

  async play(hasHugeBatch: boolean): Promise<Outcome> {
    const { timeline, random, fleet, world } = this;
    const { topics, names } = this.stores;
    const senders = ["main", "north", "south", "west"]
      .slice(0, random.between(1, 4))
      .map((ledger) => new Sender(ledger, random.fork(), timeline, topics, names));
    const events = this.options.events ?? Math.ceil(random.between(30, 120) / senders.length);
    let sending = senders.length;
    for (const [index, sender] of senders.entries())
      sender.run(events, hasHugeBatch && index === 0).then(() => sending--);
    for (const service of ["scheduler", "projector"] as const)
      for (let copies = random.between(1, 3); copies > 0; copies--)
        timeline.after(random.pick([0, 0, 50, 1000]), () => fleet.start(service));

    if (world.crashAt === undefined) this.unleashFaults();
    await this.runUntil(Number.POSITIVE_INFINITY, () => sending === 0);
    await this.runFor(random.pick([0, 500, 4000]));
    world.hazards = CALM;
    for (const sender of senders) sender.close();

    let inspections: Inspection[];
    let waitedMs = 0;
    const found = (kind: "violations" | "unfinished") =>
      inspections.flatMap((inspection, partition) =>
        inspection[kind].map((each) => ({
          ...each,
          message: `partition ${partition}: ${each.message}`,
        })),
      );
    const inspect = (): void => {
      inspections = this.evidence().map((evidence) => new Inspection(evidence));
    };
    do {
      await this.runFor(INSPECT_EVERY_MS);
      waitedMs += INSPECT_EVERY_MS;
      inspect();
    } while (
      found("unfinished").length > 0 &&
      waitedMs < RECOVERY_MS &&
      fleet.failures.length === 0
    );

    const writes = (): number =>
      timeline.counts["journal append"] + timeline.counts["output commit"];
    const writesBefore = writes();
    const unfinished = fleet.failures.length === 0 ? found("unfinished") : [];
    fleet.stopAll();
    if (!(await this.runUntil(STOP_MS, () => fleet.running.size === 0)))
      fleet.failures.push(`${[...fleet.running.keys()].map(({ name }) => name)} would not stop`);
    if (writes() !== writesBefore) inspect();

    for (const what of inspections.flatMap(({ seen }) => [...seen])) timeline.note("checks", what);
    const failures = fleet.failures.map((message): Violation => ({ check: "process", message }));
    const { counts, trace } = timeline;
    const violations = [...found("violations"), ...failures, ...unfinished];
    return { violations, digest: this.digest(), counts, points: world.points, trace };
  }

  private runUntil(ms: number, isDone: () => boolean): Promise<boolean> {
    return this.timeline.runUntil(ms, () => isDone() || this.fleet.failures.length > 0);
  }

  private async runFor(ms: number): Promise<void> {
    let isOver = false;
    this.timeline.after(ms, () => {
      isOver = true;
    });
    await this.runUntil(ms, () => isOver);
  }

  /** Each seed leaves some faults out and has much of others, which finds more than an even mix. */
  private unleashFaults(): void {
    const { random, timeline, world, fleet } = this;
    const { log, topics } = this.stores;
    world.hazards = {
      crash: random.pick([0, 0.001, 0.004, 0.01]),
      pause: random.pick([0, 0.001, 0.005]),
      error: random.pick([0, 0.005, 0.02, 0.05]),
      delay: random.pick([0, 0.005, 0.03]),
    };
    const group = () => random.pick([...topics.groups.values()]);
    const mishaps = [
      () => group()?.rebalance(),
      () => group()?.cutOff(),
      () => log.damageSnapshot(),
      () => fleet.running.size > 0 && fleet.stop(random.pick([...fleet.running.keys()])),
      () => this.applyRetention(),
    ].filter(() => random.chance(0.65));
    const strike = (): void => {
      if (world.hazards === CALM || mishaps.length === 0) return;
      random.pick(mishaps)();
      timeline.after(random.between(20, 600), strike);
    };
    timeline.after(0, strike);
  }

  /** Deletes the input that the schedulers have reported as done, so a hasty report loses records. */
  private applyRetention(): void {
    const { topics, names } = this.stores;
    const number = this.random.between(0, topics.partitions - 1);
    const partition = topics.partition(this.random.pick(inputTopics(names)), number);
    if (partition.reported <= partition.first) return;
    partition.first = partition.reported;
    this.timeline.note("topics", "retention");
  }

  private evidence(): Evidence[] {
    const { log, topics, names } = this.stores;
    const origins =
      inputTopics(names).length > 1 ? ["withdrawals", "settlements"] : ["settlements"];
    return Array.from({ length: topics.partitions }, (_, number) => {
      const each = (keys) =>
        Object.fromEntries(keys.map((key) => [key, topics.partition(names[key], number)]));
      const { entries } = log.stream(`earmark-scheduler-${number}`);
      return { entries, inputs: each(origins), outputs: each(OUTPUT_TOPICS) } as Evidence;
    });
  }

  private digest(): string {
    const hash = createHash("sha256").update(this.timeline.trace.join("\n"));
    for (const { entries } of this.evidence()) for (const entry of entries) hash.update(entry);
    return hash.digest("hex");
  }
}
