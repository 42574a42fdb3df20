import { randomUUID } from "node:crypto";
import { kafkaMissing, skips, startKafka } from "@earmark/infra";
import { afterAll, beforeAll, beforeEach, describe, expect, test } from "vitest";
import { cleanUp, jsonLines, temporaryDirectory } from "../support/cli.js";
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
  return Object.assign(() => system.client, { url: () => system.server.url });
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
    beforeAll(() => sendLaterFeatures(client.url()));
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
    streams(client);
  });

  describe.each(["avro", "json"])(
    "with the released client, on today's embedded %s topics",
    (format) => {
      const options = ({ data }) => ({ data, format, services: false });
      const client = pair(today, released, options, () => ["--format", format]);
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
