import { randomUUID } from "node:crypto";
import { kafkaMissing, skips, startKafka } from "@earmark/infra";
import { afterAll, beforeAll, beforeEach, describe, expect, onTestFinished, test } from "vitest";
import { all, failure, first, on } from "../client/support.js";
import { cleanUp, eventFile, jsonLines, temporaryDirectory } from "../support/cli.js";
import { LATER_FEATURES } from "./later-features.js";
import { calls, lookUps, streams } from "./program.js";
import { noRelease, released, today } from "./support.js";

afterAll(cleanUp);

/** Serves with one product and connects with another, for the suite at hand. */
function pair(serving, connecting, optionsOf, flagsOf = () => []) {
  const system = { data: temporaryDirectory(), server: null, client: null };
  beforeAll(async () => {
    system.server = await serving.serve(["--data", system.data, "--partitions", 2, ...flagsOf()]);
    system.client = await (await connecting.library()).connect(optionsOf(system));
  });
  afterAll(async () => {
    await system.client?.close();
    await system.server?.stop();
  });
  return Object.assign(() => system.client, { data: system.data, url: () => system.server.url });
}

const overGateway = ({ server }) => ({ url: server.url });

async function sendLaterFeatures(url) {
  for (const { feature, events, problems = [] } of LATER_FEATURES) {
    const response = await fetch(`${url}/v1/batch`, {
      method: "POST",
      headers: { "content-type": "application/json" },
      body: JSON.stringify({ events }),
    });
    const lines = jsonLines(await response.text()).filter(({ waiting }) => !waiting);
    const failed = lines.filter(
      ({ answer, problem }) => !answer && !problems.includes(problem?.code),
    );
    expect([failed, lines.length], feature).toEqual([[], events.length]);
  }
}

/** What the released client is told where today's rules say no. The scheduler must fail closed. */
function refusals(client) {
  async function ledgerOf(ledger) {
    const others = await (await today.library()).connect({ url: client.url(), ledger });
    onTestFinished(() => others.close());
    await others.settle({
      version: 1,
      previous: null,
      changes: [{ account: "a", delta: 9 }],
      covers: {},
    });
    const request = (id, holdMs) => ({ ledger, id, holdMs, reservations: on("a", 1n) });
    return { others, request };
  }

  test("its repeat of what was released, voided or has expired is no approval", async () => {
    const { others, request } = await ledgerOf("freed");
    const requests = [request("released", 600_000), request("expired", 1), request("voided")];
    for (const each of requests)
      expect((await client().withdraw(each)).outcome).toBe("SufficientBalance");
    await client().release({ ledger: "freed", id: "released" });
    await others.void({ id: "voided" });
    await first(others.activity(), ({ action }) => action === "expire");
    for (const each of requests)
      expect(await client().withdraw(each)).toMatchObject({
        outcome: "AlreadyExecuted",
        repeat: true,
      });
    expect((await client().reserve(requests[0])).approved).toBe(false);
  });

  test("in doubt, its withdrawal and its commit throw, and both pass after a resync", async () => {
    const { others, request } = await ledgerOf("doubted");
    const hold = await client().reserve(request("held", 600_000));
    await others.settle({ version: 1, previous: null, covers: {} });
    expect((await failure(client().withdraw(request("w")))).code).toBe("ledger_in_doubt");
    expect((await failure(hold.commit())).code).toBe("hold_refused");
    await others.resync({ id: "r" });
    expect(await client().withdraw(request("w"))).toMatchObject({
      outcome: "SufficientBalance",
      repeat: false,
    });
    expect((await hold.commit()).result).toBe("done");
  });

  test("it reads the alarms of a wrong clock and of doubt", async () => {
    const dayAhead = "const { now } = Date; Date.now = () => now() + 86_400_000;";
    const env = { NODE_OPTIONS: `--import=data:text/javascript,${encodeURIComponent(dayAhead)}` };
    const inquiry = eventFile([{ type: "inquiry", ledger: "doubted", account: "a" }]);
    await today.earmarkJson(["publish", inquiry, "--data", client.data], { env });
    for (const wanted of ["ledger_in_doubt", "doubt_ended", "clock_wrong"])
      expect((await first(client().activity(), ({ code }) => code === wanted)).type).toBe("Alarm");
  });
}

describe.skipIf(noRelease)("a program written against the release", () => {
  describe.each([
    ["on the release itself, as a control", released],
    ["on today's library and gateway", today],
  ])("%s", (_, product) => {
    const client = pair(product, product, overGateway);
    calls(client);
    lookUps(client);
    streams(client);
  });

  describe("with the released client, on today's gateway, while others use later features", () => {
    const client = pair(today, released, overGateway);
    beforeAll(async () => {
      // Twice, as some show only on a repeat.
      for (const _ of [1, 2]) await sendLaterFeatures(client.url());
    });
    beforeEach(() => {
      const sending = sendLaterFeatures(client.url());
      // Reported when the test has ended.
      sending.catch(() => {});
      return () => sending;
    });
    calls(client);
    lookUps(client);

    test("it explains and releases the others' withdrawals, and reads their accounts", async () => {
      const withdrawals = LATER_FEATURES.flatMap(({ events, problems }) =>
        problems ? [] : events.filter(({ type }) => type === "withdrawal"),
      );
      for (const { id, reservations } of withdrawals) {
        expect(await client().explain(id)).toMatchObject({ id });
        expect(await client().release({ id })).toMatchObject({ id, action: "release" });
        const [{ account }] = reservations;
        expect(await client().statement(account)).toMatchObject({ account });
        expect(await client().balance(account)).toMatchObject({ available: expect.any(BigInt) });
      }
    });

    test("the others' events show everything later that they are meant to", async () => {
      await using reader = await (await today.library()).connect({ url: client.url() });
      const read = (name) => all(reader[name]({ follow: false }));
      const records = (await Promise.all([read("decisions"), read("activity")])).flat();
      for (const shown of LATER_FEATURES.flatMap(({ shows = [] }) => shows))
        expect(records).toContainEqual(expect.objectContaining(shown));
    });
    streams(client);
  });

  describe.each([
    ["gateway", overGateway, "avro"],
    ["embedded avro topics", ({ data }) => ({ data, services: false }), "avro"],
    ["embedded json topics", ({ data }) => ({ data, services: false }), "json"],
  ])("with the released client, on today's %s, failing closed", (_, options, format) => {
    refusals(
      pair(today, released, options, () => ["--fail-closed", "--format", format, "--keep-topics"]),
    );
  });

  describe.each(["avro", "json"])(
    "with the released client, on today's embedded %s topics",
    (format) => {
      const options = ({ data }) => ({ data, format, services: false });
      const client = pair(today, released, options, () => ["--format", format, "--keep-topics"]);
      calls(client);
      streams(client);
    },
  );

  const noKafka = skips("the released client on Kafka", kafkaMissing());
  describe.skipIf(noKafka)("with the released client, on today's Kafka topics", () => {
    const topicPrefix = `release-${randomUUID()}`;
    let kafka;
    beforeAll(async () => {
      kafka = await startKafka();
      return kafka.stop;
    });
    const options = () => ({ kafka: kafka.address, topicPrefix });
    const flags = () => ["--kafka", kafka.address, "--topic-prefix", topicPrefix];
    const client = pair(today, released, options, flags);
    calls(client);
    streams(client);
  });
});
