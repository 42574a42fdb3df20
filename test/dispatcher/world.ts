// The real scheduler's fold and the real dispatcher, over stand-ins for time, the log and the topics.
import { setImmediate as turn } from "node:timers/promises";
import { DEFAULT_SETTINGS } from "@earmark/core";
import {
  DEFAULT_DISPATCHER_OPTIONS,
  listUnsure,
  reconcilePayouts,
  SimulatedChain,
  seededRandom,
} from "@earmark/dispatcher";
import { DEFAULT_DISPATCH_SETTINGS, RailThrottled } from "@earmark/dispatcher-core";
import {
  PayoutKeeper,
  payoutEventsIn,
  payoutStepsIn,
  recoverPayouts,
} from "@earmark/dispatcher-journal";
import { Journals } from "@earmark/journal";
import { encodeEvent, eventFrom } from "@earmark/protocol";
import { EarmarkError, isTransient, silentLogger } from "@earmark/runtime";
import {
  Bookkeeper,
  RULES_VERSION,
  StepWriter,
  startStep,
  stepsIn,
} from "@earmark/scheduler-journal";
import { Registry } from "prom-client";
import { describeInputs } from "../../services/dispatcher/src/follower.js";
import { DispatcherMetrics } from "../../services/dispatcher/src/metrics.js";
import { takeOver } from "../../services/dispatcher/src/takeover.js";
import { Worker } from "../../services/dispatcher/src/worker.js";
import { settlement } from "../support/events.js";
import { BAD } from "./traffic.js";

class VirtualClock {
  time = Date.UTC(2030, 0);
  timers = new Set();

  now = () => this.time;
  monotonic = () => this.time;
  boot = () => "boot";
  breathe = async () => {};
  sleep = (ms, signal?) =>
    new Promise((resolve) => {
      if (signal?.aborted) return resolve();
      const wake = () => {
        this.timers.delete(timer);
        signal?.removeEventListener("abort", wake);
        resolve();
      };
      const timer = { at: this.time + Math.ceil(ms), wake };
      this.timers.add(timer);
      signal?.addEventListener("abort", wake);
    });

  async run(ms) {
    const end = this.time + ms;
    for (await turn(); this.time < end; await turn()) {
      this.time = Math.min(end, ...Array.from(this.timers, ({ at }) => at));
      for (const timer of [...this.timers]) if (timer.at <= this.time) timer.wake();
    }
  }
}

class MemoryLog {
  streams = new Map();

  constructor(readonly clock) {}

  entries(name) {
    if (!this.streams.has(name)) this.streams.set(name, []);
    return this.streams.get(name);
  }
  length = async (name) => this.entries(name).length;
  read = async (name, from, limit) => this.entries(name).slice(from, from + limit);
  truncate = async () => {};
  waitFor = (_name, _revision, ms, signal) => this.clock.sleep(Math.min(ms, 200), signal);
  append = async (name, revision, entry) => {
    const entries = this.entries(name);
    if (entries[revision]?.equals(entry)) return;
    if (revision !== entries.length) throw new EarmarkError("fenced", "fenced");
    entries.push(entry);
  };
}

/** V8 writes one state in more bytes or fewer, as it has optimized the code. That must not steer a seed. */
function withSteadySnapshots(journal) {
  const { snapshots } = journal;
  const [write, restore] = [snapshots.write.bind(snapshots), snapshots.restore.bind(snapshots)];
  const bytes = 20_000;
  snapshots.write = (...args) => write(...args).then(() => bytes);
  snapshots.restore = (...args) => restore(...args).then((found) => found && { ...found, bytes });
  return journal;
}

export class World {
  clock = new VirtualClock();
  log = new MemoryLog(this.clock);
  journals = new Journals(this.log, "earmark", this.clock);
  surroundings = { clock: this.clock, logger: silentLogger };
  scheduler = new Bookkeeper(0);
  outputs = [];
  submissions = [];
  errors = [];
  /** Chances, which a test may change as it goes. */
  faults = { lose: 0, delay: 0, stale: 0, throttle: 0 };
  isRailDown = false;
  findsPayouts = true;
  tellsNonces = false;
  pauses = [];
  /** Calls that take the place of the chain's. */
  railPatch = {};
  /** By how much the dispatchers' wall clock is ahead, and the log's time. The rail's is true. */
  skewMs = { wall: 0, log: 0 };
  store = "memory";
  /** One topic for both inputs, and the offset that the scheduler reads next. */
  topic = [];
  offset = 0;
  /** How many records the scheduler folds in half a second, while it is behind. */
  pace = Infinity;
  dispatchers = [];
  answers = new Map();

  constructor(seed, chain = {}, settings = {}, rules = {}) {
    this.rules = { ...DEFAULT_SETTINGS, failClosed: true, ...rules };
    this.random = seededRandom(seed);
    this.chain = new SimulatedChain({ slotMs: 1200, seed, badDestinations: [BAD], ...chain });
    this.settings = {
      ...DEFAULT_DISPATCH_SETTINGS,
      guaranteeTimeoutMs: 3600,
      accumulateTimeoutMs: 20_000,
      nonceGapMs: 10_000,
      ...settings,
    };
    this.opened = this.journals.open(1);
    this.appended = this.opened.then(() => this.journals.journal("scheduler", 0).chain().head);
    this.startScheduler();
  }

  startScheduler() {
    const [withdrawals, settlements] = [
      { topic: "w", next: 0 },
      { topic: "s", next: this.offset },
    ];
    const start = { type: "Start", rules: RULES_VERSION, settings: this.rules };
    const step = startStep({ ...start, store: this.store, withdrawals, settlements }, this.logTime);
    this.record([this.scheduler.refold(step)]);
  }

  get logTime() {
    return this.clock.time + this.skewMs.log;
  }

  /** As the scheduler does when the clock that stamps its records has jumped. */
  stepLog(byMs) {
    const note = { type: "ClockNote", byMs, problem: null, restamped: false, witness: null };
    this.record([this.scheduler.noteClock(this.logTime, note)]);
    this.skewMs.log += byMs;
  }

  /** Halts a ledger, by a settlement that is rejected. Returns what sends it in good form. */
  halt(ledger = "main") {
    const previous = this.scheduler.book.settledVersion(ledger);
    const empty = {
      type: "settlement",
      ledger,
      version: (previous ?? 0) + 1,
      previous,
      changes: [],
    };
    this.send(empty);
    return () => this.send({ ...empty, covers: {} });
  }

  resync(balance, covered, ledger = "main") {
    const changes = [{ account: "alice", balance: String(balance) }];
    this.send({
      type: "resync",
      ledger,
      id: `r${this.topic.length}`,
      changes,
      covers: { ids: covered },
    });
  }

  /** Events in the JSON form, folded at once. */
  send(...events) {
    this.fold(events.map(eventFrom));
  }

  fold(events) {
    this.topic.push(...events.map((event) => ({ event, time: this.logTime })));
    if (this.pace === Infinity) this.read(Infinity);
  }

  read(most) {
    const fold = ({ event, time }) =>
      this.scheduler.event(
        "settlements",
        { offset: this.offset++, time },
        event,
        encodeEvent(event, "avro"),
      );
    const records = this.topic.slice(this.offset, this.offset + most);
    if (records.length > 0) this.record(records.map(fold));
    if (this.offset === this.topic.length) this.pace = Infinity;
  }

  /** The log and the topic at one instant. */
  async backUp() {
    await this.appended;
    const streams = [...this.log.streams].map(([name, entries]) => [name, [...entries]]);
    return { streams, topic: [...this.topic], store: this.store };
  }

  /**
   * Ends every dispatcher, and puts the log back. A `database` keeps the topic as it is, a `directory`
   * has it as it was, an `archive` is marked and keeps it, and a `move` is an archive on a new topic.
   */
  async restore(backup, way) {
    for (const dispatcher of this.dispatchers.splice(0)) dispatcher.kill();
    await this.clock.run(10);
    this.log.streams.clear();
    for (const [name, entries] of backup.streams) this.log.streams.set(name, [...entries]);
    const journal = this.journals.journal("scheduler", 0);
    this.scheduler = new Bookkeeper(0);
    this.outputs = [];
    for await (const { payload } of journal.commits(journal.chain()))
      for (const step of stepsIn(payload))
        this.outputs.push(...this.scheduler.refold(step).outputs);
    this.appended = journal.latest();
    if (way === "archive" || way === "move") {
      const { revision } = await this.journals.lastManifest();
      await this.journals.writeManifest(revision, {
        partitions: 1,
        importedLengths: [await journal.length()],
      });
    }
    const isContinued =
      backup.store === this.store && backup.topic.every((record, n) => this.topic[n] === record);
    if (way === "move") this.topic = [];
    else if (way === "directory" || !isContinued) this.topic = [...backup.topic];
    this.store = way === "move" ? `store ${this.clock.time}` : backup.store;
    this.offset = this.scheduler.position(this.store, "s")?.next ?? 0;
    this.pace = 10;
    this.startScheduler();
  }

  record(folded) {
    const writer = new StepWriter();
    for (const { step, outputs } of folded) {
      writer.add(step);
      this.outputs.push(...outputs);
    }
    const journal = this.journals.journal("scheduler", 0);
    this.appended = this.appended.then((head) => journal.append(head, writer.take()));
  }

  /** Lets time pass, and holds expire. */
  async run(ms) {
    for (let left = ms; left > 0; left -= 500) {
      await this.clock.run(Math.min(left, 500));
      if (this.pace < Infinity) this.read(this.pace);
      else if ((this.scheduler.book.nextDeadline ?? Infinity) <= this.logTime)
        this.record([this.scheduler.tick(this.logTime)]);
    }
    if (this.errors.length > 0) throw this.errors[0];
  }

  /**
   * Every call out of the process takes time, and may be lost before or after it acts. `kill` ends
   * the process between any two; `pause` holds its calls back, to be made as a zombie's.
   */
  startDispatcher(options = {}) {
    const stop = new AbortController();
    let pausedUntil = 0;
    const { clock, random, faults } = this;
    const lost = () => new EarmarkError("outcome_unknown", "lost");
    const outside = async (act, loss = faults.lose) => {
      await clock.sleep(random() < faults.delay ? random() * 9000 : 1 + random() * 10);
      if (pausedUntil > clock.time) await clock.sleep(pausedUntil - clock.time);
      if (stop.signal.aborted || random() < loss / 2) throw lost();
      const result = await act();
      await clock.sleep(1 + random() * 10);
      if (stop.signal.aborted || random() < loss / 2) throw lost();
      return result;
    };
    const ask = (key, act) =>
      outside(() => {
        if (this.isRailDown) throw lost();
        if (random() < faults.throttle) throw new RailThrottled(700);
        const answers = this.answers.get(key) ?? [];
        this.answers.set(key, answers);
        const answer = act();
        // What a rail said of a key before it had seen it is too old to be on its way still.
        if (answer?.state === "absent") return answer;
        answers.push(answer);
        const isStale = key !== "head" && random() < faults.stale;
        return answers.at(isStale ? Math.floor(random() * answers.length) : -1);
      });
    const rail = {
      name: "chain",
      head: async () => {
        const head = await ask("head", () => this.chain.head(clock.time));
        return head && { ...head, slotEndsAt: head.slotEndsAt + this.skewMs.wall };
      },
      status: (key) => ask(key, () => this.chain.status(key, clock.time)),
      cancel: (key) => ask(key, () => this.chain.cancel(key, clock.time)),
      ...(this.findsPayouts && {
        find: (ledger, ids) => ask("head", () => this.chain.find(ledger, ids)),
      }),
      ...(this.tellsNonces && {
        nextNonce: (ledger, sender) => ask(ledger + sender, () => this.nextNonce(ledger, sender)),
      }),
      pauses: () => this.pauses,
      ...this.railPatch,
      submit: (submission) =>
        ask(submission.key, () => {
          this.submissions.push(submission);
          this.onSubmit?.(submission);
          return this.chain.submit(submission, clock.time);
        }),
    };
    const append = (...args) => outside(() => this.log.append(...args), faults.lose / 4);
    const journals = new Journals({ ...this.log, append }, "earmark", clock);
    const context = {
      ...this.surroundings,
      clock: {
        ...clock,
        now: () => clock.time + this.skewMs.wall,
        monotonic: () => clock.time - (options.bootedAt ?? 0),
        boot: () => `booted at ${options.bootedAt}`,
      },
      own: withSteadySnapshots(journals.journal("dispatcher", 0)),
      scheduler: journals.journal("scheduler", 0),
      publisher: {
        publish: (events) =>
          outside(() => {
            this.onPublish?.(events);
            this.fold(events);
          }),
      },
      inputs: describeInputs(options.store ?? this.store, "w", "s"),
      ends: async () => ({ withdrawals: 0, settlements: this.topic.length }),
      metrics: new DispatcherMetrics(new Registry()),
      options: {
        ...DEFAULT_DISPATCHER_OPTIONS,
        settings: this.settings,
        snapshotBytes: 4000,
        rail: { ...rail, name: options.railName ?? "chain" },
        ...options,
      },
    };
    const serve = async () => {
      await this.opened;
      context.importedLength = (await this.journals.manifest())?.importedLengths?.[0];
      while (!stop.signal.aborted) {
        try {
          const recovery = await recoverPayouts(context.own, context.logger);
          const taken = await takeOver(context, recovery, stop.signal);
          if (taken) await new Worker(context, taken, stop.signal).run();
        } catch (error) {
          if (!isTransient(error)) return void this.errors.push(error);
          await clock.sleep(3000, stop.signal);
        }
      }
    };
    serve();
    this.dispatchers.push({ kill: () => stop.abort() });
    return {
      kill: () => stop.abort(),
      pause(ms) {
        pausedUntil = clock.time + ms;
      },
    };
  }

  /** Replays the dispatcher's journal from its start, which checks every step of it. */
  async replay() {
    const journal = this.journals.journal("dispatcher", 0);
    const keeper = new PayoutKeeper(0);
    const events = [];
    const facts = [];
    for await (const commit of journal.commits(journal.chain())) {
      keeper.replay(journal.name, commit);
      events.push(...payoutEventsIn(commit));
      facts.push(...payoutStepsIn(commit.payload).flatMap((step) => step.facts));
    }
    const alarms = facts.filter(({ type }) => type === "PayoutAlarm").map(({ code }) => code);
    return { keeper, dispatch: keeper.dispatch, events, facts, alarms };
  }

  payments() {
    return this.chain.payments(this.clock.time).filter(({ paid }) => paid);
  }

  nextNonce(ledger, sender) {
    const own = this.payments().filter((each) => each.ledger === ledger && each.sender === sender);
    return (own.at(-1)?.nonce ?? -1) + 1;
  }

  /** What waits for a word after a restore. */
  async unsure() {
    const unsure = [];
    for await (const { payouts } of listUnsure(this.journals, this.surroundings))
      unsure.push(...payouts);
    return unsure;
  }

  reconcile(ids, outcome, ledger = null) {
    return reconcilePayouts(this.journals, this.surroundings, {
      ledger,
      ids,
      outcome,
      note: "asked",
    });
  }

  paidIds() {
    return this.payments().map(({ id }) => id);
  }

  /** The codes of the scheduler's alarms. */
  alarms() {
    return this.outputs.filter(({ type }) => type === "Alarm").map(({ code }) => code);
  }

  balance(account, ledger = "main") {
    this.send({ type: "inquiry", ledger, account });
    const { settled, reserved } = this.outputs.at(-1);
    return { settled, reserved };
  }

  /** The last that the scheduler did to a hold. */
  hold(id, ledger = "main") {
    return this.outputs.findLast(
      (each) =>
        each.type === "HoldChanged" &&
        each.result === "done" &&
        each.id === id &&
        each.ledger === ledger,
    );
  }
}

/** A world in which alice has 100, on the ledgers `main` and `other`. */
export function funded(chain = {}, settings = {}, rules = {}) {
  const world = new World(1, chain, settings, rules);
  for (const ledger of ["main", "other"])
    world.send(settlement("funds", { alice: 100 }, { ledger }));
  return world;
}
