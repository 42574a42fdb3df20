import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { DEFAULT_SETTINGS } from "@earmark/core";
import { Journals } from "@earmark/journal";
import { openLog } from "@earmark/log-store";
import { decodeEvent, eventFrom } from "@earmark/protocol";
import { Health, silentLogger, systemClock } from "@earmark/runtime";
import { Bookkeeper, RULES_VERSION, StepWriter, startStep } from "@earmark/scheduler-journal";
import { openEmbeddedTopics } from "@earmark/topic-store";
import { ensureLayout, Publisher, topicNames } from "@earmark/topics";
import { Registry } from "prom-client";
import { onTestFinished } from "vitest";
import { chargeFrom, checkFrom, Precheck } from "../src/index.js";

const LONG_MS = 3_600_000;

/**
 * Real topics, log and rules, with a stand-in for the scheduler's loop that decides only when a test
 * says so. A charge can then be held pending for as long as the test needs.
 */
export async function createWorld(stores = {}, settings = {}) {
  const dataDir = mkdtempSync(join(tmpdir(), "earmark-precheck-"));
  const topics = await openEmbeddedTopics(dataDir);
  const log = await openLog({ dataDir });
  const names = topicNames();
  const layout = await ensureLayout(topics, names);
  const journals = new Journals(log);
  await journals.open(1);
  const journal = journals.journal("scheduler", 0);
  const publisher = new Publisher(layout);
  const keeper = new Bookkeeper(0);
  const next = { settlements: 0, withdrawals: 0 };
  const opened = [];
  let head = journal.chain().head;
  let deposits = 0;

  async function append(steps) {
    const writer = new StepWriter();
    for (const step of steps) writer.add(step);
    head = await journal.append(head, writer.take());
  }
  const start = startStep(
    {
      type: "Start",
      rules: RULES_VERSION,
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
    restart: (changes) => append([startStep({ ...keeper.start, ...changes }, Date.now())]),
    position: () => head.revision,
    published: () => topics.offset(names.withdrawals, 0, "end"),
    publish: (...events) => publisher.publish(events.map(eventFrom)),

    /** Folds all that is on the topics into one commit, and gives its outputs. */
    async decide() {
      const folded = [];
      for (const origin of ["settlements", "withdrawals"]) {
        const reader = topics.reader(names[origin], 0);
        const chunk = await reader.fetch(next[origin], 0);
        await reader.close();
        next[origin] = chunk.next;
        for (const record of chunk.records) {
          folded.push(keeper.event(origin, record, decodeEvent(record.value), record.value));
        }
      }
      if (folded.length > 0) await append(folded.map(({ step }) => step));
      return folded.flatMap(({ outputs }) => outputs);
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
      const through = new Proxy(topics, {
        get: (target, name) =>
          name === "publish" && publish
            ? (...args) => publish(() => target.publish(...args))
            : target[name].bind(target),
      });
      const precheck = new Precheck({
        environment: { clock: systemClock, logger: silentLogger, metrics, health: new Health() },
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
        check: async (account, amount, more) =>
          precheck.check(checkFrom({ account, amount, ...more })),
        charge: async (id, account, amount, more) =>
          precheck.charge(chargeFrom({ id, account, amount, ...more })),
        /** What the exact path finds available once the whole log is projected. */
        async exact(account, more) {
          const huge = 2n ** 256n - 1n;
          return (await gateway.check(account, huge, { sizeBytes: 2 ** 40, ...more })).available;
        },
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
