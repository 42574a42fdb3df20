import { Audit, indexDirectory } from "@earmark/audit";
import { DEFAULT_SETTINGS, forgetsIds } from "@earmark/core";
import { Journals } from "@earmark/journal";
import { openLog } from "@earmark/log-store";
import { encodeEvent, eventFrom } from "@earmark/protocol";
import { silentLogger, systemClock } from "@earmark/runtime";
import { Bookkeeper, RULES_VERSION, StepWriter, startStep } from "@earmark/scheduler-journal";
import { temporaryDirectory } from "../support/cli.js";

export const EPOCH = Date.UTC(2026, 0, 1);

/** Writes a log of one partition as the scheduler would, without topics, at times that a test picks. */
export class TestLog {
  time = EPOCH;
  keeper = new Bookkeeper(0, {}, true);
  steps = new StepWriter();
  offset = 0;
  audits = [];

  static async create({ rules, ...settings } = {}, data = temporaryDirectory()) {
    const self = new TestLog();
    self.data = data;
    self.log = await openLog({ dataDir: data });
    self.journals = new Journals(self.log);
    await self.journals.open(1);
    self.journal = self.journals.journal("scheduler", 0);
    self.head = self.journal.chain().head;
    self.start(settings, rules);
    await self.commit();
    return self;
  }

  get book() {
    return this.keeper.book;
  }

  /** A scheduler's turn begins. */
  start(settings, rules = RULES_VERSION) {
    const input = { topic: "inputs", next: this.offset };
    const start = {
      type: "Start",
      rules,
      settings: { ...DEFAULT_SETTINGS, ...settings },
      store: "embedded:test",
      withdrawals: input,
      settlements: input,
    };
    return this.record(this.keeper.refold(startStep(start, this.time)));
  }

  /** Folds an event in its JSON form, a second after the one before. Returns its outputs. */
  fold(json, afterMs = 1000) {
    const event = eventFrom(json);
    const { keeper, book } = this;
    const retired = [];
    if (!forgetsIds(book.settings))
      book.retired.seek(event, { found: (id) => retired.push(id), missing() {} });
    if (retired.length > 0) this.record(keeper.recall(retired));
    const bytes = encodeEvent(event, "avro");
    return this.record(keeper.event("settlements", this.arrival(afterMs), event, bytes));
  }

  /** A record of the ledger "main" that was meant for a settlement, and could not be read. */
  garble(version = null) {
    const sender = { ledger: "main", id: null, correlationId: null };
    const about = { ledger: "main", version, id: null };
    const fault = ["invalid", "it is garbled", Buffer.from("{")];
    return this.record(this.keeper.invalid("settlements", this.arrival(), sender, ...fault, about));
  }

  tick(afterMs) {
    this.time += afterMs;
    return this.record(this.keeper.tick(this.time));
  }

  stepClock(byMs) {
    const note = { type: "ClockNote", byMs, problem: "it jumped", restamped: false, witness: null };
    const folded = this.keeper.noteClock(this.time, note);
    this.time += byMs;
    return this.record(folded);
  }

  arrival(afterMs = 1000) {
    this.time += afterMs;
    return { offset: this.offset++, time: this.time };
  }

  record({ step, outputs }) {
    this.steps.add(step);
    this.onStep?.(step);
    return outputs;
  }

  async commit() {
    this.head = await this.journal.append(this.head, this.steps.take());
  }

  /** One commit. */
  async add(...events) {
    for (const event of events) this.fold(event);
    await this.commit();
    return this;
  }

  audit(options = {}) {
    const audit = new Audit({
      directory: this.indexDirectory,
      journals: async () => this.journals,
      clock: systemClock,
      logger: silentLogger,
      ...options,
    });
    this.audits.push(audit);
    return audit;
  }

  get indexDirectory() {
    return indexDirectory(this.data, "earmark", undefined);
  }

  async close() {
    await Promise.all(this.audits.map((audit) => audit.close()));
    await this.log.close();
  }
}

export async function collect(iterable) {
  const items = [];
  for await (const item of iterable) items.push(item);
  return items;
}

export const amounts = (settled, reserved) => ({
  settled: String(settled),
  reserved: String(reserved),
  available: String(settled - reserved),
});

/** Numbers below `limit`, the same for the same seed. */
export function randomFrom(seed) {
  let state = seed * 2654435761 + 1;
  return (limit) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * limit);
  };
}
