import { createHash } from "node:crypto";
import { inputTopics, OUTPUT_TOPICS, topicNames } from "@earmark/topics";
import { Inspection } from "./checks.js";
import { Clocks } from "./clocks.js";
import { Doors } from "./doors.js";
import { EventSource } from "./events.js";
import type { Check, Evidence, Violation } from "./evidence.js";
import { Fleet, type Stores, type Wrapper } from "./fleet.js";
import { CALM, type World } from "./host.js";
import { LimitedSource } from "./limited-events.js";
import { SimulatedLog } from "./log.js";
import { PayoutSource } from "./payout-events.js";
import { Policy } from "./policy.js";
import { buildProduct, type Edit, FOLD_ENTRY, type Product, SMALL_LIMITS } from "./product.js";
import { Random } from "./random.js";
import { forgetNames } from "./repeatable.js";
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

/** Only some have limits on their accounts, which refuse so much that they hide other rules. */
export const hasLimits = (seed: number): boolean => seed % 250 > 200;

/** Only some have payouts that are paid and come back. */
export const hasReturns = (seed: number): boolean => seed % 1000 > 250 && seed % 1000 <= 262;

/** Only some have callers in the schedulers' processes. Like an embedded system, they have one clock. */
export const hasDoors = (seed: number): boolean => seed % 1000 > 262 && seed % 1000 <= 278;

const sourceOf = (seed: number): typeof EventSource =>
  hasLimits(seed) ? LimitedSource : hasReturns(seed) ? PayoutSource : EventSource;

/** A change to the product, made from outside. */
export interface Tampering {
  readonly edits?: readonly Edit[];
  /** Called once for each run. */
  wrapper?(): Wrapper;
}

export interface PlantedBug extends Tampering {
  /** The check that must see it. The product's own guards may stop a process first, in other runs. */
  readonly caughtBy: Check;
  /** It shows in folding alone, so it can be tried on the journals of a sound run, which is far quicker. */
  readonly isInFold?: boolean;
  /** One that shows it, to try first. It only saves time. */
  readonly seed?: number;
  /** The only seeds that can show it. */
  readonly needs?: (seed: number) => boolean;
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
  /** By partition. */
  readonly evidence: readonly Evidence[];
}

export type Simulator = (seed: number, options?: RunOptions) => Promise<Outcome>;

export function createSimulator({ edits = [], wrapper }: Tampering = {}): Simulator {
  const products = new Map<boolean, Promise<Product>>();
  return async (seed, options = {}) => {
    const isFullSize = seed % FULL_SIZE_EVERY === 0;
    if (!products.has(isFullSize))
      products.set(isFullSize, buildProduct([...(isFullSize ? [] : SMALL_LIMITS), ...edits]));
    const product = await products.get(isFullSize);
    const wrap = wrapper?.() ?? ((ports) => ports);
    forgetNames();
    return new Run(seed, product, wrap, options).play(isFullSize);
  };
}

/** Gives whether the bug's check catches it in what a run's journals fold to. */
export async function createTrial({ edits, caughtBy: check }: PlantedBug) {
  const { Bookkeeper } = await buildProduct(edits, FOLD_ENTRY);
  return ({ evidence }: Outcome): boolean =>
    evidence.some((each, partition) => {
      const trial = { keeper: new Bookkeeper(partition), check };
      return new Inspection(each, trial).violations.length > 0;
    });
}

class Run {
  private readonly timeline = new Timeline();
  private readonly random: Random;
  private readonly world: World;
  private readonly stores: Stores;
  private readonly fleet: Fleet;
  private readonly policy: Policy;
  private readonly senders: Sender[];
  private inspections: Inspection[] = [];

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
    const suspects = hasDoors(seed) ? (["both"] as const) : (["wall", "broker", "both"] as const);
    const suspect = random.chance(0.3) ? random.pick(suspects) : null;
    const clocks = new Clocks(timeline, random.fork(), suspect);
    this.world = {
      timeline,
      random: random.fork(),
      product,
      clocks,
      hazards: CALM,
      points: 0,
      crashAt,
    };
    const oneTopic = random.chance(0.1) && { settlementsTopic: "earmark.withdrawals" };
    const log = new SimulatedLog(this.world);
    this.stores = {
      log,
      doors: hasDoors(seed) ? new Doors(this.world, log) : null,
      topics: new SimulatedTopics(this.world, random.pick([1, 1, 2, 3])),
      names: topicNames({ ...oneTopic }),
    };
    const { topics, names } = this.stores;
    const ledgers = ["main", "north", "south", "west"].slice(0, random.pick([1, 1, 2, 2, 3, 4]));
    const policy = new Policy(random.fork(), ledgers.length === 1, !oneTopic);
    this.policy = policy;
    this.senders = ledgers.map(
      (ledger) =>
        new Sender(
          ledger,
          random.fork(),
          timeline,
          topics,
          names,
          policy.mayBeStrict,
          sourceOf(seed),
          this.stores.doors,
        ),
    );
    this.fleet = new Fleet(this.world, this.stores, wrap, policy);
    const skewMs = !hasDoors(seed) && random.chance(0.15) ? random.between(-50, 50) : 0;
    for (const { inputs } of this.evidence()) inputs.settlements.skewMs = skewMs;
  }

  async play(hasHugeBatch: boolean): Promise<Outcome> {
    const { timeline, random, fleet, world, senders } = this;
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
    world.clocks.setRight();
    for (const sender of senders) sender.close();
    await this.runUntilDone();
    const isSound = world.crashAt === undefined && this.found("violations").length === 0;
    if (world.clocks.suspect && isSound) await this.probeClocks();

    const writes = (): number =>
      timeline.counts["journal append"] + timeline.counts["output commit"];
    const writesBefore = writes();
    const unfinished = fleet.failures.length === 0 ? this.found("unfinished") : [];
    fleet.stopAll();
    if (!(await this.runUntil(STOP_MS, () => fleet.running.size === 0)))
      fleet.failures.push(`${[...fleet.running.keys()].map(({ name }) => name)} would not stop`);
    if (writes() !== writesBefore) this.inspect();
    for (const [partition, inspection] of this.inspections.entries())
      inspection.replay(new world.product.Bookkeeper(partition));

    for (const what of this.inspections.flatMap(({ seen }) => [...seen]))
      timeline.note("checks", what);
    const failures = fleet.failures.map((message): Violation => ({ check: "process", message }));
    const { counts, trace } = timeline;
    const violations = [...this.found("violations"), ...failures, ...unfinished];
    return {
      violations,
      digest: this.digest(),
      counts,
      points: world.points,
      trace,
      evidence: this.evidence(),
    };
  }

  private inspect(): void {
    this.inspections = this.evidence().map((evidence) => new Inspection(evidence));
  }

  private found(kind: "violations" | "unfinished"): Violation[] {
    return this.inspections.flatMap((inspection, partition) =>
      inspection[kind].map((each) => ({
        ...each,
        message: `partition ${partition}: ${each.message}`,
      })),
    );
  }

  private async runUntilDone(): Promise<void> {
    for (let waitedMs = 0; waitedMs < RECOVERY_MS; waitedMs += INSPECT_EVERY_MS) {
      await this.runFor(INSPECT_EVERY_MS);
      this.inspect();
      if (this.found("unfinished").length === 0 || this.fleet.failures.length > 0) return;
    }
  }

  /** With nothing else amiss, a clock goes wrong once more and is set right. */
  private async probeClocks(): Promise<void> {
    const { clocks } = this.world;
    const [sender] = this.senders;
    // By then every zombie has stopped. An owner that one has fenced finds out by its next record.
    await this.runFor(2 * INSPECT_EVERY_MS);
    sender.close();
    await this.runUntilDone();
    clocks.setWrong();
    sender.close();
    await this.runFor(1000);
    clocks.setRight();
    sender.probe();
    await this.runUntilDone();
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
      () => log.damage("snapshot"),
      () => log.damage("ids"),
      () => fleet.running.size > 0 && fleet.stop(random.pick([...fleet.running.keys()])),
      () => this.applyRetention(),
    ].filter(() => random.chance(0.65));
    if (world.clocks.suspect) mishaps.push(() => world.clocks.jump());
    if (this.policy.losesInput) mishaps.push(() => this.loseInput());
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

  /** Deletes settlements, whether or not they were read. */
  private loseInput(): void {
    const { topics, names } = this.stores;
    const partition = topics.partition(names.settlements, this.senders[0].home);
    partition.first = Math.max(partition.first, partition.stable - 1);
  }

  private evidence(): Evidence[] {
    const { log, topics, names, doors } = this.stores;
    const origins =
      inputTopics(names).length > 1 ? ["withdrawals", "settlements"] : ["settlements"];
    return Array.from({ length: topics.partitions }, (_, number) => {
      const each = (keys) =>
        Object.fromEntries(keys.map((key) => [key, topics.partition(names[key], number)]));
      const { entries, times } = log.stream(`earmark-scheduler-${number}`);
      const senders = this.senders.filter(({ home }) => home === number);
      const honest = senders.filter(({ feed }) => feed.isHonest && !this.policy.hasLittleRoom);
      return {
        entries,
        times,
        inputs: each(origins),
        doors: doors?.of(number),
        outputs: each(OUTPUT_TOPICS),
        honest: honest.map(({ ledger }) => ledger),
        misrouted: this.policy.losesInput ? [] : senders.flatMap(({ misrouted }) => misrouted),
        suspect: this.world.clocks.suspect,
      } as Evidence;
    });
  }

  private digest(): string {
    const hash = createHash("sha256").update(this.timeline.trace.join("\n"));
    for (const { entries } of this.evidence()) for (const entry of entries) hash.update(entry);
    return hash.digest("hex");
  }
}
