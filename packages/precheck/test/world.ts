import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { DEFAULT_SETTINGS, forgetsIds } from "@earmark/core";
import { Journals } from "@earmark/journal";
import { openLog } from "@earmark/log-store";
import { decodeEvent, eventFrom } from "@earmark/protocol";
import { Health, silentLogger, systemClock } from "@earmark/runtime";
import { Bookkeeper, RULES_VERSION, StepWriter, startStep } from "@earmark/scheduler-journal";
import { openEmbeddedTopics } from "@earmark/topic-store";
import { ensureLayout, Publisher, principalIn, topicNames } from "@earmark/topics";
import { Registry } from "prom-client";
import { onTestFinished } from "vitest";
import { chargeFrom, checkFrom, Precheck } from "../src/index.js";

const LONG_MS = 3_600_000;
const GARBLE = Buffer.from("garble");

/**
 * Real topics, log and rules, with a stand-in for the scheduler's loop that decides only when a test
 * says so. A charge can then be held pending for as long as the test needs.
 */
export async function createWorld(stores = {}, { rules = RULES_VERSION, ...settings } = {}) {
  const dataDir = mkdtempSync(join(tmpdir(), "earmark-precheck-"));
  const topics = await openEmbeddedTopics(dataDir);
  const log = await openLog({ dataDir });
  const names = topicNames();
  const layout = await ensureLayout(topics, names);
  const journals = new Journals(log);
  await journals.open(1);
  const journal = journals.journal("scheduler", 0);
  const publisher = new Publisher(layout);
  const keeper = new Bookkeeper(0, {}, true);
  const next = { settlements: 0, withdrawals: 0 };
  const opened = [];
  let head = journal.chain().head;
  let deposits = 0;
  let aheadMs = 0;
  const now = () => Math.max(keeper.book.time, Date.now() + aheadMs);

  async function append(steps) {
    const writer = new StepWriter();
    for (const step of steps) writer.add(step);
    head = await journal.append(head, writer.take());
  }
  async function commit(...folded) {
    if (folded.length > 0) await append(folded.map(({ step }) => step));
    return folded.flatMap(({ outputs }) => outputs);
  }
  function foldRecord(origin, { offset, time, key, value, headers }) {
    const arrival = { offset, time: time + aheadMs, sentBy: principalIn(headers) };
    if (GARBLE.equals(value)) {
      const ledger = key || null;
      const sender = { ledger, id: null, correlationId: null };
      const about = { ledger, version: null, id: null };
      return [keeper.invalid(origin, arrival, sender, "malformed", "garbled", value, about)];
    }
    const event = decodeEvent(value);
    const retired = [];
    if (!forgetsIds(keeper.book.settings))
      keeper.book.retired.seek(event, { found: (record) => retired.push(record), missing() {} });
    const recalls = retired.length > 0 ? [keeper.recall(retired)] : [];
    return [...recalls, keeper.event(origin, arrival, event, value)];
  }
  const start = startStep(
    {
      type: "Start",
      rules,
      settings: { ...DEFAULT_SETTINGS, ...settings },
      store: await topics.identity(),
      withdrawals: { topic: names.withdrawals, next: 0 },
      settlements: { topic: names.settlements, next: 0 },
    },
    Date.now(),
  );
  keeper.refold(start);
  await append([start]);

  onTestFinished(async () => {
    await Promise.all(opened.map((each) => each.close()));
    await Promise.all([topics.close(), log.close()]);
    rmSync(dataDir, { recursive: true, force: true });
  });

  const world = {
    dataDir,
    layout,
    journals,
    journal,
    book: keeper.book,
    now,
    /** Appends a `Start` that the book does not fold. */
    forgeStart: (changes) => append([startStep({ ...keeper.start, ...changes }, Date.now())]),
    /** A new scheduler takes over, under today's rules. */
    restart(changes) {
      const { start } = keeper;
      const at = (origin) => ({ topic: names[origin], next: next[origin] });
      const turn = {
        ...start,
        rules: RULES_VERSION,
        settings: { ...start.settings, ...changes },
        withdrawals: at("withdrawals"),
        settlements: at("settlements"),
      };
      return commit(keeper.refold(startStep(turn, now())), keeper.tick(now()));
    },
    /** Time passes for the scheduler, with nothing on the topics. */
    pass(ms) {
      aheadMs += ms;
      return commit(keeper.tick(now()));
    },
    /** The log's time follows a clock that was set. */
    stepClock(byMs) {
      const note = { type: "ClockNote", byMs, problem: "set", restamped: false, witness: null };
      const folded = keeper.noteClock(now(), note);
      aheadMs += byMs;
      return commit(folded);
    },
    /** A record on the settlements topic that nobody can read. Its key is its ledger, or empty. */
    garble: (key) => topics.publish(names.settlements, 0, [{ key, value: GARBLE }]),
    position: () => head.revision,
    published: () => topics.offset(names.withdrawals, 0, "end"),
    publish: (...events) =>
      publisher.publish(
        events.map(({ sentBy, ...event }) => eventFrom(event)),
        events.map(({ sentBy }) => sentBy),
      ),

    /** Folds what is on the topics into one commit, settlements first, and gives its outputs. */
    async decide(most = Number.POSITIVE_INFINITY) {
      const folded = [];
      for (const origin of ["settlements", "withdrawals"]) {
        const reader = topics.reader(names[origin], 0);
        const chunk = await reader.fetch(next[origin], 0);
        await reader.close();
        for (const record of chunk.records) {
          if (folded.length >= most) break;
          next[origin] = record.offset + 1;
          folded.push(...foldRecord(origin, record));
        }
      }
      return commit(...folded);
    },
    async fold(...events) {
      await world.publish(...events);
      return world.decide();
    },
    deposit: (account, delta, ledger = "main") =>
      world.fold({
        type: "settlement",
        ledger,
        id: `d${++deposits}`,
        changes: [{ account, delta }],
      }),

    /** One process's precheck. `publish` stands between it and the topics. */
    gateway({ publish, open, ...options } = {}) {
      const metrics = new Registry();
      const ahead = { wallMs: 0, monotonicMs: 0 };
      const clock = {
        ...systemClock,
        now: () => systemClock.now() + ahead.wallMs,
        monotonic: () => systemClock.monotonic() + ahead.monotonicMs,
      };
      const through = new Proxy(topics, {
        get: (target, name) =>
          name === "publish" && publish
            ? (...args) => publish(() => target.publish(...args))
            : target[name].bind(target),
      });
      const precheck = new Precheck({
        environment: { clock, logger: silentLogger, metrics, health: new Health() },
        dataDir,
        format: "avro",
        maxLagMs: LONG_MS,
        reconcileMs: LONG_MS,
        open: open ?? (async () => ({ layout: { ...layout, topics: through }, journals })),
        ...stores,
        ...options,
      });
      opened.push(precheck);
      const gateway = {
        precheck,
        /** How far its clocks are set ahead. */
        ahead,
        check: async (account, amount, more) =>
          precheck.check(checkFrom({ account, amount, ...more })),
        charge: async (id, account, amount, { sentBy, ...more } = {}) =>
          precheck.charge(chargeFrom({ id, account, amount, ...more }), sentBy),
        /** What the exact path finds available once the whole log is projected. */
        async exact(account, more) {
          const huge = 2n ** 256n - 1n;
          return (await gateway.check(account, huge, { sizeBytes: 2 ** 40, ...more })).available;
        },
        /** Projects the whole log, as every no does. */
        catchUp: () => gateway.exact("nobody", { ledger: "nowhere" }),
        async metric(name, labels = {}) {
          const { values } = await metrics.getSingleMetric(`earmark_precheck_${name}_total`).get();
          return values
            .filter((each) => Object.entries(labels).every(([k, v]) => each.labels[k] === v))
            .reduce((sum, { value }) => sum + value, 0);
        },
      };
      return gateway;
    },
  };
  return world;
}

export const withdrawal = (id, amounts, more) => ({
  type: "withdrawal",
  id,
  reservations: Object.entries(amounts).map(([account, amount]) => ({ account, amount })),
  ...more,
});

export const settlement = (version, balances, more) => ({
  type: "settlement",
  version,
  previous: version > 1 ? version - 1 : null,
  changes: Object.entries(balances).map(([account, balance]) => ({ account, balance })),
  covers: { through: version },
  ...more,
});

export const resync = (id, version, balances, more) => ({
  type: "resync",
  id,
  version,
  whole: true,
  changes: settlement(version, balances).changes,
  covers: {},
  ...more,
});

/** For a gateway whose charges stay on their way to the topic. */
export const UNDER_WAY = { publish: async () => [{ first: 0, end: 0 }] };
