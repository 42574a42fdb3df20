import { readFileSync } from "node:fs";
import { makeCertificate, opensslMissing, skips } from "@earmark/infra";
import { connect } from "@earmark/library";
import {
  encodeEvent,
  eventFrom,
  fingerprintOf,
  outputInRecord,
  settlementIn,
} from "@earmark/protocol";
import { silentLogger, systemClock } from "@earmark/runtime";
import { Framer, SchemaRegistry } from "@earmark/schema-registry";
import { Stores } from "@earmark/stores";
import { Publisher } from "@earmark/topics";
import { afterEach, describe, expect, onTestFinished, test } from "vitest";
import { cleanUp, eventually, temporaryDirectory } from "../support/cli.js";
import { settlement, withdrawal } from "../support/events.js";
import { avsc, bodyOf, frame, standIn } from "./support.js";

afterEach(cleanUp);

async function open(url, data = temporaryDirectory()) {
  const stores = new Stores({ data, format: "confluent", schemaRegistry: { url } }, silentLogger);
  onTestFinished(() => stores.close());
  const layout = await stores.layout();
  const records = async (topic) =>
    (await layout.topics.reader(`earmark.${topic}`, 0).fetch(0, 0)).records;
  const publisher = new Publisher(layout, "confluent");
  return { layout, records, publish: (...events) => publisher.publish(events.map(eventFrom)) };
}

const W = withdrawal("w", null, { alice: 5 });

test("a kind has a subject on its topic, with its versions in order", async () => {
  const registry = await standIn();
  const { publish, records } = await open(registry.url);
  const later = { ...W, waitMs: 0 };
  await publish(later, W, settlement(1));
  const schemasOf = (ids) => ids.map((id) => JSON.parse(registry.schemas.get(id).schema));
  expect([...registry.subjects].map(([subject, ids]) => [subject, schemasOf(ids)])).toEqual([
    ["earmark.withdrawals-earmark.Withdrawal", [avsc("Withdrawal"), avsc("2/Withdrawal")]],
    ["earmark.settlements-earmark.Settlement", [avsc("Settlement")]],
  ]);
  expect((await records("withdrawals")).map(({ value }) => value)).toEqual([
    frame(501, bodyOf(later)),
    frame(500, bodyOf(W)),
  ]);

  registry.fault = ({ url }) => url.endsWith("/versions") && [403, {}];
  const readOnly = await open(registry.url);
  await readOnly.publish(W);
  registry.fault = () => "drop";
  await readOnly.publish(W);
  expect(await readOnly.records("withdrawals")).toHaveLength(2);
});

test("calls keep their order while the first waits for the registry", async () => {
  const registry = await standIn();
  const { publish, records } = await open(registry.url);
  await publish(W);
  registry.fault = () => [503, {}];
  registry.requests.length = 0;
  const release = { type: "release", id: "w" };
  const sends = [publish(release), publish(W)];
  await eventually("a second attempt", () => registry.requests.length > 1);
  expect(await records("withdrawals")).toHaveLength(1);
  registry.fault = () => null;
  await Promise.all(sends);
  const bodies = (await records("withdrawals")).map(({ value }) => value.subarray(5));
  expect(bodies).toEqual([W, release, W].map(bodyOf));
});

test.each([
  ["hang", "has not answered"],
  [
    [409, { error_code: 409, message: "incompatible" }],
    "answers 409 to POST /subjects/t-earmark.Withdrawal: incompatible",
  ],
])("a writer that gives up says why, and that nothing was sent: %#", async (fault, cause) => {
  const registry = await standIn();
  const stop = new AbortController();
  registry.fault = () => {
    if (fault === "hang" || registry.requests.length > 1) stop.abort();
    return fault;
  };
  const framer = new Framer(new SchemaRegistry(registry), systemClock, silentLogger);
  const fingerprint = fingerprintOf(encodeEvent(eventFrom(W), "avro"));
  await expect(framer.prepare("t", fingerprint, stop.signal)).rejects.toMatchObject({
    code: "unavailable",
    message: expect.stringContaining(cause),
  });
});

test("a projector finds its place by framed records, whatever the format and the ids are now", async () => {
  const data = temporaryDirectory();
  const decide = async (id, options) => {
    const client = await connect({ data, keepTopics: true, ...options });
    const reservations = [{ account: "alice", amount: 1n }];
    await client.withdraw({ id, reservations }).finally(() => client.close());
  };
  const [first, second] = [await standIn(), await standIn()];
  second.add(1, "string");
  const { layout, records } = await open(first.url, data);
  const { topics, names } = layout;
  await decide("w0", {});
  const early = await topics.checkpoint(names.checkpoints, 0);
  await decide("w1", { format: "confluent", schemaRegistry: first.url });
  const writer = await topics.exclusiveWriter(names.checkpoints, 0);
  await writer.commit([], early);
  await decide("w2", { format: "confluent", schemaRegistry: { url: second.url } });
  const decisions = await records("decisions");
  expect(decisions.map(({ value }) => value[0])).toEqual([0xc3, 0, 0]);
  expect(decisions.map(({ value, headers }) => outputInRecord(value, headers).id)).toEqual([
    "w0",
    "w1",
    "w2",
  ]);
  expect(() => outputInRecord(decisions[1].value)).toThrow("lacks the header earmark-schema");
  expect(
    outputInRecord(decisions[1].value, { "earmark-schema": `1:${"0".repeat(16)}` }),
  ).toBeNull();
});

test("an unreadable settlement whose key is framed too names no ledger, so that all are doubted", () => {
  const key = String(frame(3, Buffer.from("\x08main")));
  expect(settlementIn(frame(9), key)).toEqual({ ledger: null, id: null, version: null });
});

describe("credentials", () => {
  const basic = (text) => `Basic ${Buffer.from(text).toString("base64")}`;

  test.each([
    [(url) => ({ url: url.replace("//", "//key:p%40ss%2Fw%2Cord@") }), basic("key:p@ss/w,ord")],
    [(url) => ({ url, username: "key", password: "sécret:word" }), basic("key:sécret:word")],
    [(url) => ({ url, token: "long.lived.token" }), "Bearer long.lived.token"],
  ])(
    "are sent, and are in no message though the registry quotes them: %#",
    async (options, header) => {
      const registry = await standIn();
      let seen;
      registry.fault = ({ headers }) => {
        seen = headers.authorization;
        return [500, { message: `cannot check ${seen}` }];
      };
      const { message } = await new SchemaRegistry(options(registry.url))
        .find(1)
        .catch((error) => error);
      expect(seen).toBe(header);
      expect(message).toBe(
        `the schema registry at ${registry.url.slice(7)} answers 500 to GET /schemas/ids/1: cannot check ${header.split(" ")[0]} ***`,
      );
    },
  );

  test.each([
    [{ schemaRegistry: "127.0.0.1:1" }, "must be http://"],
    [{ schemaRegistry: "http://key:12/hush@127.0.0.1:1" }, "percent-encoded"],
    [{ schemaRegistry: "http://key:%hush@127.0.0.1:1" }, "percent-encoded"],
    [{ schemaRegistry: { url: "http://127.0.0.1:1", password: "hush" } }, "go together"],
    [{ schemaRegistry: { url: "http://127.0.0.1:1", token: "hush\n" } }, "no spaces"],
    [{ schemaRegistry: { url: "http://127.0.0.1:1", ca: "hush" } }, "https://"],
    [
      { schemaRegistry: { url: "https://127.0.0.1:1", cert: "hush", key: "hush" } },
      "cannot be used",
    ],
    [{ schemaRegistry: { url: "https://127.0.0.1:1", pasword: "hush" } }, '"password"'],
    [{ format: "confluent" }, "needs --schema-registry"],
  ])("in bad form are refused at the start, and not quoted: %j", async (options, why) => {
    const error = await connect({ data: temporaryDirectory(), ...options }).catch(
      (thrown) => thrown,
    );
    expect(error).toMatchObject({
      code: "bad_configuration",
      message: expect.stringContaining(why),
    });
    expect(error.message).not.toContain("hush");
  });

  test.skipIf(skips("a registry's TLS", opensslMissing()))(
    "can be certificates, on both sides",
    async () => {
      const pem = async () => {
        const { cert, key } = await makeCertificate(temporaryDirectory());
        return { cert: readFileSync(cert, "utf8"), key: readFileSync(key, "utf8") };
      };
      const [server, ours] = [await pem(), await pem()];
      const { url } = await standIn({ ...server, ca: ours.cert, requestCert: true });
      const find = (options) => new SchemaRegistry({ url, ...options }).find(1);
      await expect(find(ours)).rejects.toThrow("self-signed certificate");
      await expect(find({ ca: server.cert })).rejects.toThrow("cannot be reached");
      expect(await find({ ca: server.cert, ...ours })).toMatchObject({ kind: "lacking" });
    },
  );
});
