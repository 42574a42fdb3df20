// Which answers of a registry are a rejection, and which a wait. Time is virtual: a sleep passes at once.
import { Journals } from "@earmark/journal";
import { openLog } from "@earmark/log-store";
import {
  decodeEvent,
  encodeEvent,
  eventFrom,
  fingerprintOf,
  InvalidEvent,
} from "@earmark/protocol";
import { silentLogger, systemClock } from "@earmark/runtime";
import { SchemaRegistry } from "@earmark/schema-registry";
import avro from "avsc";
import { afterEach, expect, onTestFinished, test } from "vitest";
import { EVENTS } from "../../packages/protocol/test/samples.js";
import { Pins } from "../../services/scheduler/src/framing/pins.js";
import { SchemaIds } from "../../services/scheduler/src/framing/schema-ids.js";
import { Unframer } from "../../services/scheduler/src/framing/unframer.js";
import { cleanUp, eventually, temporaryDirectory } from "../support/cli.js";
import { withdrawal } from "../support/events.js";
import { avsc, bodyOf, frame, standIn } from "./support.js";

afterEach(cleanUp);

const W = withdrawal("w", null, { alice: 256 });
const RELEASE = { type: "release", id: "h" };
/** Six times the grace. */
const PATIENCE_MS = 60_000;

async function world() {
  const registry = await standIn();
  registry.add(1, avsc("Withdrawal"));
  registry.add(2, avsc("Release"));
  const log = await openLog({ dataDir: temporaryDirectory() });
  onTestFinished(() => log.close());
  const time = { ms: 0 };

  /** A new scheduler process on the same log. */
  const scheduler = ({ adopts = false, url = registry.url } = {}) => {
    const clock = {
      ...systemClock,
      monotonic: () => time.ms,
      sleep: async (ms) => {
        time.ms += ms;
        wake();
        await systemClock.breathe();
      },
    };
    let wake = () => {};
    const client = new SchemaRegistry({ url });
    const pins = new Pins(new Journals(log).journal("scheduler", 0).beside("schemas"));
    const ids = new SchemaIds(client, pins, clock, adopts);
    const open = () => new Unframer(ids, clock, silentLogger, () => wake());
    let unframer = open();
    onTestFinished(() => unframer.close());

    /** The event, or `rejected`, or `waits` if it still does after a minute. */
    return async (value, { origin = "withdrawals", headers = null } = {}) => {
      const record = { offset: 7, value, headers };
      for (const end = time.ms + PATIENCE_MS; !unframer.isReady(origin, record); ) {
        if (time.ms >= end) {
          const waits = unframer.hindrance;
          unframer.close();
          unframer = open();
          return { waits };
        }
        await new Promise((resolve) => {
          wake = resolve;
        });
      }
      try {
        return decodeEvent(unframer.unframe(origin, value), value.length);
      } catch (error) {
        if (!(error instanceof InvalidEvent)) throw error;
        return { rejected: `${error.code}: ${error.message}` };
      }
    };
  };
  return { registry, time, scheduler, read: scheduler() };
}

const waits = (text) => ({ waits: expect.stringContaining(text) });
const rejected = (text) => ({ rejected: expect.stringContaining(text) });
const record = (name, fields) => ({ type: "record", name, namespace: "earmark", fields });
const claims = (type) => ({
  name: "reservations",
  type: { type: "array", items: type },
});
const claim = (amount) =>
  record("Claim", [
    { name: "amount", type: amount },
    { name: "account", type: { type: "string", "avro.java.string": "String" } },
  ]);
const ID = { name: "id", type: "string" };

test("every kind of event is read as it was written, with one look-up for each schema", async () => {
  const { registry, read } = await world();
  const names = [
    "Withdrawal",
    "Batch",
    "Settlement",
    "Release",
    "Commit",
    "Amend",
    "Abort",
    "Inquiry",
  ];
  const later = ["Withdrawal", "Batch", "Settlement", "Resync", "Void"].map((name) => `2/${name}`);
  const all = [...names, ...later];
  for (const [index, name] of all.entries()) registry.add(10 + index, avsc(name));
  const readAll = async () => {
    for (const event of [...EVENTS, { ...W, waitMs: 5 }, { type: "void", id: "v" }]) {
      const kind = event.type[0].toUpperCase() + event.type.slice(1);
      const isLater = "waitMs" in event || !names.includes(kind);
      const id = 10 + all.indexOf(isLater ? `2/${kind}` : kind);
      expect(await read(frame(id, bodyOf(event)))).toEqual(eventFrom(event));
    }
  };
  await readAll();
  registry.requests.length = 0;
  await readAll();
  expect(registry.requests).toEqual([]);
});

test("a producer's own form is resolved, through references and in a union", async () => {
  const { registry, read } = await world();
  registry.add(3, claim("long"));
  registry.subjects.set("a%2Fclaim", [3]).set("own", [4]).set("release", [2]);
  const refer = (...subjects) => ({
    references: subjects.map((subject) => ({ subject, version: 1 })),
  });
  registry.add(4, record("Withdrawal", [claims("Claim"), ID]), refer("a/claim"));
  registry.add(5, ["earmark.Release", "earmark.Withdrawal"], refer("release", "own"));
  const body = avro.Type.forSchema(record("Withdrawal", [claims(claim("long")), ID])).toBuffer({
    id: "w",
    reservations: [{ account: "alice", amount: 256 }],
  });
  expect(await read(frame(4, body))).toEqual(eventFrom(W));
  expect(await read(frame(5, Buffer.of(2), body))).toEqual(eventFrom(W));
  expect(await read(frame(5, Buffer.of(0), bodyOf(RELEASE)))).toEqual(eventFrom(RELEASE));
  expect(await read(frame(5, Buffer.of(4), body))).toEqual(rejected("invalid union index"));
  expect(await read(frame(4, body, Buffer.of(0)))).toEqual(rejected("followed by 1 more"));
  expect(await read(frame(1, bodyOf(W).subarray(0, 9)))).toEqual(rejected("malformed"));
});

const text = (schema) => ({ schema: JSON.stringify(schema) });
const cents = JSON.stringify(avsc("Withdrawal")).replaceAll('"scale":0', '"scale":2');
const doubling = Array.from({ length: 60 }).reduce(
  (inner, _, level) =>
    record(`R${level}`, [
      { name: "a", type: inner, default: {} },
      { name: "b", type: inner.name, default: {} },
    ]),
  record("R", []),
);

test.each([
  ["Protobuf", { schema: "message A {}", schemaType: "PROTOBUF" }, "only Avro is read"],
  ["no JSON", { schema: "message A {}" }, "is not Avro"],
  ["no schema", text({ type: "tree" }), "cannot be read as one of our events"],
  ["text", text("string"), "string is not one of our records"],
  ["an output", text(avsc("Decision")), "earmark.Decision is not one of our records"],
  [
    "an unknown field",
    text(record("Release", [ID, { name: "nite", type: "string" }])),
    'did you mean "note"',
  ],
  ["a missing field", text(record("Withdrawal", [ID])), "reservations"],
  ["fractions", text(record("Withdrawal", [ID, claims(claim("double"))])), "cannot read"],
  [
    "a branch of text",
    text(record("Withdrawal", [ID, claims(claim(["long", "string"]))])),
    "cannot read",
  ],
  ["our fingerprint with another scale", { schema: cents }, "scale 0"],
  ["defaults that double at each level", text(doubling), "is not one of our records"],
  [
    "a padded one",
    text({ ...avsc("Release"), more: "x".repeat(70_000) }),
    "has over 64000 characters",
  ],
  ["a huge one", text({ ...avsc("Release"), doc: "x".repeat(300_000) }), "has over 262144 bytes"],
  [
    "a circle of references",
    { ...text("A"), references: [{ subject: "self", version: 1 }] },
    "over 30 references",
  ],
])("a schema that cannot be used is a rejection at once: %s", async (_, answer, why) => {
  const { registry, read, time } = await world();
  registry.schemas.set(9, answer);
  registry.subjects.set("self", [9]);
  const result = await read(frame(9, bodyOf(W)));
  expect(result).toEqual(rejected("unknown_schema: the schema with the id 9 "));
  expect([result, time.ms]).toEqual([rejected(why), 0]);
});

test("what cannot be an id, or is too large, is rejected without asking", async () => {
  const { registry, read } = await world();
  expect(await read(frame(2 ** 31, bodyOf(W)))).toEqual(rejected("no schema's id follows"));
  expect(await read(Buffer.of(0, 0, 1))).toEqual(rejected("no schema's id follows"));
  expect(await read(frame(1, Buffer.alloc(999_996)))).toEqual(rejected("has 1000001 bytes"));
  expect(registry.requests).toEqual([]);
});

test.each([
  ["drop", "cannot be reached"],
  [
    [500, { error_code: 50001, message: "store is down" }],
    "answers 500 to GET /schemas/ids/1: store is down",
  ],
  [[429, {}], "answers 429"],
  [[401, { error_code: 40101 }], "refuses our credentials"],
  [[403, { error_code: 40301 }], "refuses our credentials"],
  [[404, "<h1>Not Found</h1>"], "check its URL"],
  [[404, { error_code: 404 }], "answers 404"],
  [[302, ""], "check its URL"],
  [[200, "<h1>Sign in</h1>"], "check its URL"],
  [[200, "x".repeat(300_000)], "check its URL"],
])("a registry in trouble is waited for, and never a rejection: %#", async (fault, cause) => {
  const { registry, read } = await world();
  registry.fault = () => fault;
  const result = await read(frame(1, bodyOf(W)));
  expect(result).toEqual(waits("offset 7 of the withdrawals topic needs the schema with the id 1"));
  expect(result).toEqual(waits(cause));
  registry.fault = () => null;
  expect(await read(frame(1, bodyOf(W)))).toEqual(eventFrom(W));
});

test("another node answers for one that is down", async () => {
  const { registry, scheduler } = await world();
  const down = await standIn();
  down.fault = () => "drop";
  const read = scheduler({ url: `${down.url}, ${registry.url}/` });
  expect(await read(frame(1, bodyOf(W)))).toEqual(eventFrom(W));
  expect(down.requests).toHaveLength(1);
});

test("an id that comes to a lagging registry within the grace is read, and an outage is no part of it", async () => {
  const { registry, read, time } = await world();
  registry.fault = () => {
    if (time.ms > 8000 && time.ms < 30_000) return "drop";
    return time.ms < 38_000 && [404, { error_code: 40403 }];
  };
  expect(await read(frame(1, bodyOf(W)))).toEqual(eventFrom(W));
});

test("bad ids cost a topic one grace and a hundred look-ups in a minute, and the other topic nothing", async () => {
  const { registry, read, time } = await world();
  await read(frame(1, bodyOf(W)));
  expect(await read(frame(100))).toEqual(rejected("id 100 is not in the schema registry"));
  const afterGrace = time.ms;
  expect(afterGrace).toBeGreaterThanOrEqual(10_000);
  registry.requests.length = 0;
  for (let id = 100; id < 200; id++) expect(await read(frame(id))).toEqual(rejected("is not in"));
  for (let id = 200; id < 1000; id++)
    expect(await read(frame(id))).toEqual(rejected("not looked up"));
  expect(registry.requests.filter((path) => !path.endsWith("/1"))).toHaveLength(99);
  expect(time.ms).toBe(afterGrace);
  expect(await read(frame(1, bodyOf(W)))).toEqual(eventFrom(W));
  expect(await read(frame(2, bodyOf(RELEASE)), { origin: "settlements" })).toEqual(
    eventFrom(RELEASE),
  );

  time.ms += 60_000;
  expect(await read(frame(100))).toEqual(rejected("is not in"));
  expect(time.ms).toBe(afterGrace + 60_000);
  registry.add(100, avsc("Withdrawal"));
  time.ms += 5000;
  expect(await read(frame(100, bodyOf(W)))).toEqual(eventFrom(W));
});

test("a reference that is not there is a rejection", async () => {
  const { registry, read } = await world();
  registry.add(9, "earmark.Release", { references: [{ subject: "gone", version: 1 }] });
  expect(await read(frame(9))).toEqual(rejected('refers to "gone", which is not in'));
});

test("one id that we may not read stops no withdrawals, if others show our credentials good", async () => {
  const { registry, read } = await world();
  registry.fault = ({ url }) => url.endsWith("/2") && [403, {}];
  const release = frame(2, bodyOf(RELEASE));
  expect(await read(release)).toEqual(waits("refuses our credentials"));
  await read(frame(1, bodyOf(W)));
  expect(await read(release)).toEqual(rejected("does not let Earmark read"));
  expect(await read(release, { origin: "settlements" })).toEqual(waits("refuses our credentials"));
  registry.fault = () => [403, {}];
  expect(await read(frame(3))).toEqual(waits("refuses our credentials"));
});

test("an id that was read once is read on after a restart, whether the registry is down or empty", async () => {
  const { registry, read, scheduler } = await world();
  await read(frame(1, bodyOf(W)));
  registry.fault = () => "drop";
  expect(await scheduler()(frame(1, bodyOf(W)))).toEqual(eventFrom(W));
  registry.fault = () => null;
  registry.schemas.clear();
  expect(await scheduler()(frame(1, bodyOf(W)))).toEqual(eventFrom(W));
});

test("a registry that has lost its schemas is not believed, until it is restored or adopted", async () => {
  const { registry, read, scheduler } = await world();
  await read(frame(1, bodyOf(W)));
  const backup = new Map(registry.schemas);
  registry.schemas.clear();
  const release = frame(2, bodyOf(RELEASE));
  const restarted = scheduler();
  expect(await restarted(release)).toEqual(waits("lacks the ids that it gave before, such as 1"));
  // These have the same bytes, and here the id has gone to the other.
  registry.add(2, avsc("2/Void"));
  expect(await restarted(release)).toEqual(waits("--adopt-schema-registry"));
  registry.schemas = backup;
  expect(await restarted(release)).toEqual(eventFrom(RELEASE));

  registry.schemas.clear();
  expect(await scheduler({ adopts: true })(frame(3))).toEqual(rejected("is not in"));
  expect(await scheduler()(release)).toEqual(rejected("is not in"));
});

test("an id that is given to another schema is read as neither, until the registry is adopted", async () => {
  const { registry, read, scheduler, time } = await world();
  const commit = { type: "commit", id: "h" };
  const abort = { type: "abort", id: "h" };
  expect(bodyOf(commit)).toEqual(bodyOf(abort));
  const value = frame(3, bodyOf(commit));
  registry.add(3, avsc("Abort"));
  expect(await read(value)).toEqual(eventFrom(abort));
  registry.add(3, avsc("Commit"));
  time.ms += 5000;
  const changed = waits("now gives another schema for the id 3");
  expect(await read(value)).toEqual(changed);
  expect(await scheduler()(value)).toEqual(changed);
  expect(await scheduler()(frame(1, bodyOf(W)))).toEqual(changed);
  expect(await scheduler({ adopts: true })(value)).toEqual(eventFrom(commit));
  expect(await read(value)).toEqual(eventFrom(commit));
});

test("a slow registry holds up a known id once, and not again", async () => {
  const { registry, read, time } = await world();
  const value = frame(1, bodyOf(W));
  await read(value);
  registry.fault = () => {
    time.ms += 3000;
  };
  time.ms += 5000;
  await read(value);
  registry.fault = () => "hang";
  registry.requests.length = 0;
  time.ms += 60_000;
  expect(await read(value)).toEqual(eventFrom(W));
  await eventually("the confirmation", () => registry.requests.length === 1);
  registry.fault = () => "drop";
  time.ms += 60_000;
  expect(await read(value)).toEqual(eventFrom(W));
  expect(registry.requests).toHaveLength(1);
});

test("schedulers that meet ids together each keep all of them", async () => {
  const { registry, scheduler } = await world();
  const values = [frame(1, bodyOf(W)), frame(2, bodyOf(RELEASE))];
  await Promise.all([...values, ...values].map((value) => scheduler()(value)));
  registry.fault = () => "drop";
  const read = scheduler();
  expect([await read(values[0]), await read(values[1])]).toEqual([W, RELEASE].map(eventFrom));
});

test("our header stands in for the registry, but not on a record with another id", async () => {
  const { registry, read } = await world();
  const fingerprint = fingerprintOf(encodeEvent(eventFrom({ type: "void", id: "h" }), "avro"));
  const headers = { "earmark-schema": `77:${fingerprint}` };
  expect(await read(frame(77, bodyOf(RELEASE)), { headers })).toMatchObject({ type: "void" });
  expect(registry.requests).toEqual([]);
  expect(await read(frame(2, bodyOf(RELEASE)), { headers })).toEqual(eventFrom(RELEASE));
});
