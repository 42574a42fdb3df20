import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { startSimulatedChain } from "@earmark/dispatcher";
import { kafkaMissing, skips, startKafka } from "@earmark/infra";
import { connect, dispatchPayouts } from "@earmark/library";
import { afterEach, expect, onTestFinished, test } from "vitest";
import { today } from "../release/support.js";
import {
  cleanUp,
  earmark,
  earmarkJson,
  eventFile,
  eventually,
  jsonLines,
  start,
  temporaryDirectory,
} from "../support/cli.js";
import { settlement } from "../support/events.js";
import { payout, totalOf } from "./support.js";

const SECRET = "a secret of the test's own";
const env = { EARMARK_RAIL_SECRET: SECRET };
const QUICK = ["--rail-poll-ms", 30, "--bundle-wait-ms", 0];

afterEach(cleanUp);

async function chainWith(options) {
  const chain = await startSimulatedChain({ secret: SECRET, ...options });
  onTestFinished(chain.close);
  return chain;
}

async function clientOf(options) {
  const client = await connect(options);
  onTestFinished(() => client.close());
  return client;
}

const onceFree = (client, ledger = "main") =>
  eventually(`${ledger} to have nothing reserved`, async () => {
    const balance = await client.balance("alice", { ledger });
    return balance.reserved === 0n && balance.settled;
  });

test.skipIf(skips("the dispatcher on Kafka", kafkaMissing()))(
  "over Kafka and HTTP, with kill -9 and a move to a new log, nothing is paid twice",
  async () => {
    const broker = await startKafka();
    onTestFinished(async () => {
      cleanUp();
      await broker.stop();
    });
    let trap = null;
    const chain = await chainWith({
      slotMs: 240,
      lossRate: 0.2,
      lateRate: 0.3,
      failRate: 0.1,
      underpayRate: 0.3,
      dropReplyRate: 0.2,
      staleRate: 0.2,
      throttleRate: 0.005,
      fault(call) {
        if (call !== "submit" || !trap) return undefined;
        trap();
        trap = null;
        return "drop reply";
      },
    });
    const system = (name) => {
      const topicPrefix = `payouts-${process.pid}-${name}`;
      const data = ["--data", temporaryDirectory()];
      const args = ["--kafka", broker.address, "--topic-prefix", topicPrefix, ...data];
      args.push("--partitions", "2", "--session-timeout-ms", "2000");
      return { data, args, kafka: { kafka: broker.address, topicPrefix } };
    };
    const [old, moved] = [system("old"), system("new")];
    const rail = ["--rail", chain.url, ...QUICK, "--bundle-size", 4];
    rail.push("--guarantee-timeout-ms", 1500);
    /** Runs until the rail has taken one more submission, and dies before the reply. */
    const dieAtNextSubmission = async (args) => {
      const running = start(args, { env });
      trap = () => running.child.kill("SIGKILL");
      expect(await running.exited).toMatchObject({ status: null });
    };

    const services = start(["serve", ...old.args]);
    await services.logged("deciding");
    const ledgers = ["main", "other", "third"];
    const events = ledgers.flatMap((ledger) => [
      settlement("funds", { alice: 1000 }, { ledger }),
      ...Array.from({ length: 17 }, (_, n) =>
        payout(
          `w${n}`,
          { alice: 10 + n },
          { sender: `s${n % 6}`, nonce: Math.floor(n / 6) },
          { ledger },
        ),
      ),
    ]);
    await earmarkJson(["publish", eventFile(events), ...old.args]);
    await dieAtNextSubmission(["dispatcher", ...old.args, ...rail]);
    await dieAtNextSubmission(["dispatcher", ...old.args, ...rail]);
    await services.stop("SIGKILL");
    expect((await earmarkJson(["bundles", ...old.data])).length).toBeGreaterThan(0);

    const archive = join(temporaryDirectory(), "log.earmark");
    await earmarkJson(["export", archive, ...old.data]);
    await earmarkJson(["import", archive, ...moved.data]);
    await dieAtNextSubmission(["serve", ...moved.args, ...rail]);
    const last = start(["serve", ...moved.args, ...rail], { env });
    await last.logged("publishing");
    const client = await clientOf(moved.kafka);
    const settled = [];
    for (const ledger of ledgers) settled.push(await onceFree(client, ledger));

    const payments = chain.payments().filter(({ paid }) => paid);
    const paid = payments.map(({ ledger, id }) => `${ledger} ${id}`);
    const activity = await earmarkJson(["activity", ...moved.args]);
    const ended = (action) =>
      activity
        .filter((each) => each.action === action && each.result === "done")
        .map(({ ledger, id }) => `${ledger} ${id}`);
    expect(paid.length).toBeGreaterThan(0);
    expect(ended("settle").sort()).toEqual(paid.sort());
    expect([...paid, ...ended("abort")].sort()).toEqual(
      events
        .filter(({ type }) => type === "withdrawal")
        .map(({ ledger, id }) => `${ledger} ${id}`)
        .sort(),
    );
    expect(settled).toEqual(
      ledgers.map((name) => 1000n - totalOf(payments.filter(({ ledger }) => ledger === name))),
    );
    expect(activity.filter(({ type }) => type === "Alarm")).toEqual([]);
    const { status, stderr } = await last.stop();
    expect([status, stderr.includes(SECRET)]).toEqual([0, false]);
    await earmarkJson(["verify", ...moved.data]);
  },
  240_000,
);

test("an unknown bundle keeps its funds and raises the alarm, until an operator resolves it", async () => {
  const chain = await chainWith({
    isBank: true,
    fault: (call) => (call === "head" ? undefined : "drop request"),
  });
  const data = temporaryDirectory();
  const flags = ["--data", data, "--rail", chain.url, ...QUICK, "--metrics-port", 0];
  const running = start(["dispatcher", ...flags, "--guarantee-timeout-ms", 50], { env });
  const client = await clientOf({ data });
  await client.settle({ id: "funds", changes: [{ account: "alice", delta: 100n }], covers: {} });
  const { type: _, ...request } = payout("a", { alice: 60 });
  await client.withdraw(request);
  const { bundles } = await running.logged(
    "funds are held for unknown bundles; see earmark bundles and earmark resolve",
  );
  const { port } = await running.logged("serving metrics");
  const metrics = await (await fetch(`http://127.0.0.1:${port}/metrics`)).text();
  expect(metrics).toContain('earmark_bundles{partition="0",state="unknown"} 1');
  expect(metrics).toContain('earmark_payout_alarms_total{code="bundle_unknown"} 1');
  expect(await client.balance("alice")).toMatchObject({ settled: 100n, reserved: 60n });

  const gateway = start(["gateway", "--data", data, "--port", 0]);
  const alarms = await fetch(`${(await gateway.logged("listening")).url}/v1/audit/alarms`);
  expect((await alarms.json()).alarms).toMatchObject([{ code: "bundle_unknown", id: "a" }]);
  await gateway.stop();

  const receipt = join(data, "receipt.json");
  const results = [{ id: "a", paid: true, debits: [{ account: "alice", amount: "58" }] }];
  writeFileSync(receipt, JSON.stringify({ results }));
  const resolve = (...args) => earmark(["resolve", ...args, "--data", data]);
  const [listed, both, stranger] = await Promise.all([
    earmark(["bundles", "--data", data, "--json"]),
    resolve(bundles[0], "--paid", "--unpaid"),
    resolve("nothing", "--paid"),
  ]);
  expect([listed.status, both.status, stranger.status]).toEqual([1, 2, 2]);
  expect(jsonLines(listed.stdout)).toMatchObject([
    { key: bundles[0], state: "unknown", version: 3, payouts: [{ id: "a" }] },
  ]);
  expect((await resolve(bundles[0], "--receipt", receipt)).status).toBe(0);
  expect(await onceFree(client)).toBe(42n);
  expect((await running.stop()).status).toBe(0);
});

test("a payout that a restore left unsure is listed, and paid on an operator's word", async () => {
  const chain = await chainWith({ isBank: true, findsPayouts: false });
  const [old, data] = [temporaryDirectory(), temporaryDirectory()];
  const archive = join(old, "log.avro");
  const events = [settlement("funds", { alice: 100 }), payout("a", { alice: 60 })];
  await earmarkJson(["run", eventFile(events), "--data", old]);
  await earmarkJson(["export", archive, "--data", old]);
  await earmarkJson(["import", archive, "--data", data]);
  const client = await clientOf({ data });
  start(["dispatcher", "--data", data, "--rail", chain.url, ...QUICK], { env });

  const unsure = (...args) => earmark(["unsure", ...args, "--data", data, "--json"]);
  const { status, stdout } = await eventually("an unsure payout", async () => {
    const listed = await unsure();
    return listed.stdout !== "" && !listed.stderr.includes("no dispatcher has found") && listed;
  });
  expect([status, jsonLines(stdout), chain.payments()]).toMatchObject([1, [{ id: "a" }], []]);
  expect((await unsure("--all", "--send")).status).toBe(0);
  expect(await onceFree(client)).toBe(40n);
  expect((await unsure()).status).toBe(0);
});

test("a rail of one's own pays in process", async () => {
  const data = temporaryDirectory();
  const client = await clientOf({ data });
  const sent = new Map();
  const status = async (key) => ({ state: "accumulated", results: sent.get(key), reason: null });
  const rail = {
    name: "ours",
    head: async () => null,
    status,
    cancel: status,
    async submit({ key, payouts }) {
      const paid = ({ id, amounts }) => ({ id, paid: true, debits: amounts, reason: null });
      sent.set(key, payouts.map(paid));
      return status(key);
    },
  };
  const stop = new AbortController();
  const options = { data, rail, signal: stop.signal };
  await expect(dispatchPayouts({ ...options, dispatch: { bundleSise: 1 } })).rejects.toThrow(
    'did you mean "bundleSize"',
  );
  const running = dispatchPayouts(options);
  await client.settle({ id: "funds", changes: [{ account: "alice", delta: 100n }], covers: {} });
  const { type: _, ...request } = payout("a", { alice: 60 });
  await client.withdraw(request);
  expect(await onceFree(client)).toBe(40n);
  stop.abort();
  await running;
});

test("over HTTP, status tells of a pause from another process, and the rail tells a nonce", async () => {
  let pauses = [{ cause: "wallet_empty", message: "top it up" }];
  const options = { isBank: true, slotMs: 50, pauses: () => pauses, nextNonce: () => 4711 };
  const chain = await startSimulatedChain(options);
  onTestFinished(chain.close);
  const data = temporaryDirectory();
  const to = (destination) => ({ destination, sender: "hot", nonce: 4711 });
  const events = [
    settlement("funds", { alice: 100 }),
    payout("typo", { alice: 1 }, to("DE89370400440532031000")),
    payout("good", { alice: 60 }, to("DE89370400440532013000")),
  ];
  await earmarkJson(["publish", eventFile(events), "--data", data]);
  const flags = ["--rail", chain.url, "--rail-poll-ms", 20, "--payout-destinations", "iban"];
  const server = await today.serve(["--data", data, "--metrics-port", 0, ...flags]);
  await server.logged("payouts are paused (wallet_empty): top it up");
  const { port } = await server.logged("serving metrics");
  expect(await (await fetch(`http://127.0.0.1:${port}/metrics`)).text()).toMatch(
    /^earmark_rail_paused\{.*cause="wallet_empty"\} 1$/m,
  );
  const status = await earmark(["status", "--data", data, "--json"]);
  expect([status.status, chain.payments()]).toEqual([1, []]);
  expect(JSON.parse(status.stdout).problems).toMatchObject([{ code: "rail_paused", ledger: null }]);
  pauses = [];
  await eventually("the payment", () => chain.payments().length > 0);
  expect(chain.payments()).toMatchObject([{ id: "good", nonce: 4711 }]);
  expect(await earmarkJson(["rejected", "--data", data])).toMatchObject([
    { id: "typo", code: "payout_invalid" },
  ]);
});

test("earmark nonce shows a wedged sender, and resets it while the dispatcher runs", async () => {
  const chain = await chainWith({ isBank: true, slotMs: 50 });
  const data = temporaryDirectory();
  const pay = (id, nonce) => payout(id, { alice: 1 }, { sender: "hot", nonce });
  const publish = (...events) => earmarkJson(["publish", eventFile(events), "--data", data]);
  const nonce = (...flags) => earmark(["nonce", "hot", "--data", data, ...flags]);
  await publish(settlement("funds", { alice: 100 }), pay("typo", 4200));
  const flags = ["--data", data, "--rail", chain.url, "--pool-nonce-gap-ms", 0, ...QUICK];
  await today.serve(flags, { env });
  await eventually("the first payment", () => chain.payments().length === 1);
  expect((await nonce()).stdout).toBe("The next nonce is 4201, and any below 4201 is too low.\n");
  expect((await nonce("--reset", "-1")).status).toBe(2);
  expect(JSON.parse((await nonce("--reset", 42, "--json")).stdout)).toMatchObject({
    next: 42,
    was: 4201,
  });
  await publish(pay("right", 42));
  await eventually("the second payment", () => chain.payments().length === 2);
});
