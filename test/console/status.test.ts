import { readFileSync } from "node:fs";
import { join } from "node:path";
import { createEnvironment, silentLogger, systemClock } from "@earmark/runtime";
import { DEFAULT_AGES, Judge, PROBLEM_CODES, sendPulses, statusOf } from "@earmark/status";
import { Stores } from "@earmark/stores";
import { Gauge } from "prom-client";
import { afterAll, expect, onTestFinished, test } from "vitest";
import { parse } from "yaml";
import { TestLog } from "../audit/support.js";
import {
  cleanUp,
  earmark,
  eventFile,
  eventually,
  ROOT,
  start,
  temporaryDirectory,
} from "../support/cli.js";
import { settlement, withdrawal } from "../support/events.js";

afterAll(cleanUp);

const HOUR = 3_600_000;

/** A log whose time the test sets, for services and the judge alike. */
async function system(ages = {}) {
  const log = await TestLog.create();
  const clock = {
    ...systemClock,
    now: () => log.time,
    monotonic: () => log.time,
    sleep: (ms, signal) => systemClock.sleep(Math.min(ms, 5), signal),
  };
  const stores = new Stores({ data: log.data, format: "avro" }, silentLogger);
  const audit = log.audit({ clock });
  const judge = new Judge({ stores, audit, clock, ages: { ...DEFAULT_AGES, ...ages } });
  const stops = [];
  onTestFinished(async () => {
    for (const stop of stops) await stop();
    await Promise.all([stores.close(), log.close()]);
  });
  const status = async (among) => statusOf(await judge.examine(), among);
  const found = async () => (await status()).problems.map(({ code, ledger }) => [code, ledger]);
  return {
    log,
    status,
    found,
    /** A second passes at each look. */
    finds: (...expected) =>
      eventually(`${expected}`, async () => {
        log.time += 1000;
        await clock.sleep(5);
        return `${await found()}` === `${expected}`;
      }),
    /** A stand-in for a service: it has the gauges and the health of one, and sends real pulses. */
    process(options, gauges = {}) {
      const environment = { ...createEnvironment(silentLogger), clock };
      const set = {};
      for (const [name, value] of Object.entries(gauges)) {
        const registers = [environment.metrics];
        const gauge = new Gauge({ name: `earmark_${name}`, help: name, registers });
        set[name] = (next) => gauge.set(next);
        gauge.set(value);
      }
      const stopping = new AbortController();
      const pulsing = { log: async () => log.journals, services: [], ...options };
      const running = sendPulses(environment, pulsing, stopping.signal);
      const stop = () => {
        stopping.abort();
        return running;
      };
      stops.push(stop);
      return { set, stop, environment };
    },
  };
}

test("old waits, commits and settlements are found at their limits, and cured as they say", async () => {
  const { log, status, found } = await system();
  await log.add(
    settlement(1, { ann: 100 }),
    settlement(1, { bo: 1 }, { ledger: "idle" }),
    withdrawal("held", null, { ann: 10 }, { holdMs: HOUR }),
    { type: "commit", id: "held" },
    withdrawal("early", 5, { ann: 500 }),
  );
  log.time += 900_000;
  expect(await found()).toEqual([]);
  log.time += 1;
  expect(await found()).toEqual([["old_wait", "main"]]);
  // The dispatcher's settlements have no version, and are no sign of the feed.
  log.time += HOUR;
  await log.add(settlement(null, { ann: 1 }, { id: "debit" }));
  expect((await status()).problems.map(({ message }) => message)).toEqual([
    expect.stringMatching(/^its last settlement came 75 min ago/),
    expect.stringMatching(/^"held" has been committed for 75 min, and/),
    expect.stringMatching(/^"early" has waited for 75 min\./),
  ]);
  expect(await status(new Set(["idle"]))).toMatchObject({ ok: true, problems: [] });

  await log.add(settlement(1, { ann: 100 }));
  expect((await found()).flat()).toEqual(["old_commit", "main", "old_wait", "main"]);
  await log.add({ type: "abort", id: "held" }, { type: "release", id: "early" });
  expect(await found()).toEqual([]);
});

test("a step of the clock makes nothing old, and a limit of 0 is none", async () => {
  const { log, found } = await system({ waitMs: 0 });
  await log.add(
    settlement(1, { ann: 100 }),
    withdrawal("held", null, { ann: 10 }, { holdMs: HOUR }),
    { type: "commit", id: "held" },
    withdrawal("early", 5, { ann: 500 }),
    settlement(3, {}, { previous: 2 }),
  );
  log.stepClock(24 * HOUR);
  await log.commit();
  expect(await found()).toEqual([]);
  log.time += 2 * HOUR;
  expect((await found()).map(([code]) => code)).toEqual(["feed_gap", "feed_silent", "old_commit"]);
});

test("problems past the hundredth of a code are counted, and a token still sees its own", async () => {
  const { log, status } = await system();
  const ledgers = Array.from({ length: 103 }, (_, number) => `shop\0${100 + number}`);
  await log.add(...ledgers.map((ledger) => settlement(3, {}, { ledger, previous: 2 })));
  log.time += 6000;
  expect(await status()).toMatchObject({ problems: { length: 100 }, omitted: 3 });
  expect(await status(new Set([ledgers[102]]))).toMatchObject({
    problems: [{ code: "feed_gap", ledger: ledgers[102] }],
    omitted: 0,
  });
});

test("a service is missed once its last copy has stopped or fallen silent, until it is retired", async () => {
  const { log, status, found, finds, process } = await system();
  const isSeen = async () => (await status()).checked.some(({ check }) => check === "scheduler");
  const guest = process({ services: ["scheduler"], isGuest: true });
  await eventually("the guest", isSeen);
  await guest.stop();
  expect([await isSeen(), await found()]).toEqual([false, []]);

  const [first, second] = [1, 2].map(() => process({ services: ["scheduler"] }));
  await eventually("both", async () => (await log.journals.beside("pulses").length()) >= 4);
  await first.stop();
  expect(await found()).toEqual([]);
  second.environment.health.report("scheduler 0", "postgres://me:hunter2@db does not answer");
  await finds(["not_ready", null]);
  expect((await status()).problems[0].message).toContain("postgres://me:***@db does not answer");

  // As after kill -9.
  second.environment.metrics.getSingleMetric = () => ({ get: () => new Promise(() => {}) });
  await finds(["no_scheduler", null]);
  expect((await status()).problems[0].message).toMatch(/has been silent for 2\d s\. Start earmark/);
  expect((await earmark(["retire", "scheduler", "--data", log.data])).status).toBe(0);
  expect(await found()).toEqual([]);
});

test("followers and the rail are judged by what their processes tell", async () => {
  const { finds, process } = await system();
  const follower = (follower_active) =>
    process({ ledger: "shop" }, { follower_active, follower_lag_seconds: 0 });
  const [active, standby] = [follower(1), follower(0)];
  const dispatcher = process({}, { rail_up: 0 });
  await finds(["rail_down", null]);
  dispatcher.set.rail_up(1);
  active.set.follower_lag_seconds(11);
  await finds(["follower_behind", "shop"]);
  await active.stop();
  await finds(["no_follower", "shop"]);
  standby.set.follower_active(1);
  await finds();
  await Promise.all([standby.stop(), dispatcher.stop()]);
  await finds(["no_follower", "shop"], ["no_dispatcher", null]);
});

test("every problem is in the manual, with an alert rule that exists", () => {
  const read = (path) => readFileSync(join(ROOT, path), "utf8");
  const rules = parse(read("infra/prometheus/alerts.yml")).groups.flatMap(({ rules }) => rules);
  const rows = [...read("docs/operations.md").matchAll(/^\| (`\w.*?) \|.*\| `(Earmark\w+)` \|$/gm)];
  for (const code of PROBLEM_CODES) {
    const alert = rows.find(([, codes]) => codes.includes(`\`${code}\``))?.[2];
    const { expr } = rules.find((rule) => rule.alert === alert) ?? {};
    expect(expr, code).toMatch(/earmark_status_/.test(expr) ? code : "earmark_");
  }
});

test("a decision that waits to be published is a problem, unless the topics are views of the log", async () => {
  const file = eventFile([settlement(1, { ann: 5 }), withdrawal("w", null, { ann: 1 })]);
  const problemsWith = async (...flags) => {
    const data = ["--data", temporaryDirectory()];
    const [scheduler, projector] = [
      start(["scheduler", ...data]),
      start(["projector", ...data, ...flags]),
    ];
    await Promise.all([scheduler.logged("deciding"), projector.logged("publishing")]);
    const isRefused = async () => (await earmark(["retire", "projector", ...data])).status === 2;
    await eventually("the projector's pulse", isRefused);
    await projector.stop();
    await earmark(["publish", file, ...data]);
    await eventually(
      "the decision",
      async () => (await earmark(["explain", "w", ...data])).status === 0,
    );
    const { problems } = JSON.parse((await earmark(["status", "--json", ...data])).stdout);
    await scheduler.stop();
    return problems.map(({ code }) => code);
  };
  expect(await Promise.all([problemsWith("--keep-topics"), problemsWith()])).toEqual([
    ["no_projector", "projector_behind"],
    ["no_projector"],
  ]);
});
