import { randomUUID } from "node:crypto";
import { afterEach, expect, test, vi } from "vitest";
import { lastRecord, MAX_RECORD_BYTES, type Topics } from "../src/index.js";

export const record = (text, key = "main") => ({ key, value: Buffer.from(text) });
export const texts = (records) => records.map(({ value }) => value.toString());
export const eventually = (check) => vi.waitFor(check, { timeout: 60_000, interval: 20 });
export const failsWith = (promise, code, message = /./) =>
  expect(promise).rejects.toMatchObject({ code, message: expect.stringMatching(message) });

export async function readAll(topics: Topics, topic, partition = 0, from = 0) {
  const reader = topics.reader(topic, partition);
  const end = await topics.offset(topic, partition, "end");
  const records = [];
  for (let next = from; next < end; ) {
    const chunk = await reader.fetch(next, 100);
    for (const each of chunk.records) records.push(each);
    next = chunk.next;
  }
  await reader.close();
  return records;
}

export async function create(topics: Topics, role, partitions = 1) {
  const name = `${role}-${randomUUID()}`;
  await topics.ensure([{ name, role }], partitions);
  return name;
}

export async function member(topics: Topics, group, names) {
  const seen = { owned: undefined, history: [], failure: undefined };
  const membership = await topics.join(group, names, {
    assigned: (partitions) => {
      seen.owned = [...partitions];
      seen.history.push(seen.owned);
    },
    failed: (error) => {
      seen.failure = error;
    },
  });
  return Object.assign(seen, { membership });
}

/** Wraps `connect` so that whatever a test opens is closed after it. */
export function closedAfterEach(connect) {
  const opened = [];
  afterEach(() => Promise.all(opened.splice(0).map((topics) => topics.close())));
  return async (...options): Promise<Topics> => {
    const topics = await connect(...options);
    opened.push(topics);
    return topics;
  };
}

/** What every adapter must do. Each call of `open` gives another client of the same store. */
export function topicsContract(open: () => Promise<Topics>) {
  test("clients of one store agree on its identity", async () => {
    const identity = await (await open()).identity();
    expect(identity).toMatch(/^(kafka|embedded):[\w-]{16,}$/);
    expect(await (await open()).identity()).toBe(identity);
  });

  test("racing clients create a topic once, and it keeps its partitions", async () => {
    const clients = await Promise.all([open(), open(), open()]);
    const spec = { name: `race-${randomUUID()}`, role: "input" } as const;
    expect(await clients[0].partitionCount(spec.name)).toBe(0);
    await Promise.all(clients.map((topics) => topics.ensure([spec, spec], 3)));
    await clients[1].ensure([spec], 5);
    expect(await clients[0].partitionCount(spec.name)).toBe(3);
  });

  test("a topic that does not suit its role, a bad name and a bad count are refused", async () => {
    const topics = await open();
    const output = await create(topics, "output");
    const checkpoints = await create(topics, "checkpoints");
    for (const spec of [
      { name: output, role: "input" },
      { name: output, role: "checkpoints" },
      { name: checkpoints, role: "output" },
      { name: "no spaces", role: "output" },
    ] as const) {
      await failsWith(topics.ensure([spec], 1), "bad_configuration", new RegExp(spec.name));
    }
    await failsWith(topics.ensure([{ name: "fine", role: "input" }], 0), "bad_configuration");
  });

  test("a missing topic or partition is reported, and not created", async () => {
    const topics = await open();
    const name = await create(topics, "input");
    await Promise.all([
      failsWith(topics.publish("missing", 0, [record("a")]), "bad_configuration", /missing/),
      failsWith(topics.offset(name, 1, "end"), "bad_configuration", /partition 1/),
      failsWith(topics.reader("missing", 0).fetch(0, 0), "bad_configuration"),
    ]);
    expect(await topics.checkpoint("missing", 0)).toBeNull();
    expect(await topics.partitionCount("missing")).toBe(0);
  });

  test("records come back with their offsets, headers and the store's time", async () => {
    const topics = await open();
    const name = await create(topics, "input", 2);
    const before = Date.now();
    const headers = { origin: "ä}", "": "" };
    const sent = [{ ...record("a"), headers }, record("", "ö}"), record("c", "\0\0\0\0")];
    expect(await topics.publish(name, 1, sent)).toEqual([{ first: 0, end: 3 }]);
    const read = await readAll(topics, name, 1);
    const time = read[0].time;
    expect(Math.abs(time - before)).toBeLessThan(120_000);
    // Only some stores have these two.
    expect(read.map(({ epoch: _, order: __, ...rest }) => rest)).toEqual([
      { offset: 0, time, key: "main", value: Buffer.from("a"), headers },
      { offset: 1, time, key: "ö}", value: Buffer.alloc(0), headers: null },
      { offset: 2, time, key: "\0\0\0\0", value: Buffer.from("c"), headers: null },
    ]);
    expect(texts(await readAll(topics, name, 1, 2))).toEqual(["c"]);
    const offsets = ["first", "stable", "end"].map((kind) => topics.offset(name, 1, kind));
    expect(await Promise.all(offsets)).toEqual([0, 3, 3]);
    expect(await topics.offset(name, 0, "end")).toBe(0);
  });

  test("concurrent publishes take effect in the order made, each with its own offsets", async () => {
    const topics = await open();
    const name = await create(topics, "input");
    const calls = Array.from({ length: 300 }, (_, call) => [`${call}a`, `${call}b`]);
    const ranges = await Promise.all(
      calls.map((call) => topics.publish(name, 0, [record(call[0]), record(call[1])])),
    );
    expect(ranges).toEqual(calls.map((_, call) => [{ first: call * 2, end: call * 2 + 2 }]));
    expect(texts(await readAll(topics, name))).toEqual(calls.flat());
  });

  test("rival publishers of several megabytes are told exactly where their records went", async () => {
    const [one, other] = await Promise.all([open(), open()]);
    const name = await create(one, "input");
    const sent = ["x", "y"].map((fill) =>
      Array.from({ length: 3000 }, (_, index) => `${index}`.padEnd(1000, fill)),
    );
    const ranges = await Promise.all(
      [one, other].map((topics, index) =>
        topics.publish(
          name,
          0,
          sent[index].map((text) => record(text)),
        ),
      ),
    );
    const read = texts(await readAll(one, name));
    expect(ranges.map((own) => own.flatMap(({ first, end }) => read.slice(first, end)))).toEqual(
      sent,
    );
    const chunk = await one.reader(name, 0).fetch(0, 1000);
    expect(chunk.records.length).toBeLessThan(2200);
    expect(chunk.stable).toBe(6000);
  });

  test("the largest record fits, and one byte more publishes nothing", async () => {
    const topics = await open();
    const name = await create(topics, "input");
    const largest = { key: "main", value: Buffer.alloc(MAX_RECORD_BYTES - 4, 7) };
    await failsWith(
      topics.publish(name, 0, [record("a"), { ...largest, key: "mäin" }]),
      "too_large",
    );
    await topics.publish(name, 0, [record("b"), largest, record("c")]);
    const lengths = (await readAll(topics, name)).map(({ value }) => value.length);
    expect(lengths).toEqual([1, largest.value.length, 1]);
  });

  test("a fetch at the end waits for another client's record, and delays no offset", async () => {
    const [topics, other] = await Promise.all([open(), open()]);
    const name = await create(topics, "input");
    const reader = topics.reader(name, 0);
    expect(await reader.fetch(0, 20)).toEqual({ records: [], next: 0, stable: 0 });
    const waiting = reader.fetch(0, 600_000);
    expect(await topics.offset(name, 0, "end")).toBe(0);
    await other.publish(name, 0, [record("a")]);
    expect(texts((await waiting).records)).toEqual(["a"]);
  });

  test("closing a reader, or the topics, settles a waiting fetch", async () => {
    const topics = await open();
    const name = await create(topics, "input");
    for (const closes of ["reader", "topics"]) {
      const reader = topics.reader(name, 0);
      await reader.fetch(0, 0);
      const waiting = reader.fetch(0, 600_000);
      await topics.offset(name, 0, "end");
      await (closes === "reader" ? reader : topics).close();
      expect(await waiting).toMatchObject({ records: [], next: 0 });
    }
    await failsWith(topics.publish(name, 0, [record("late")]), "unavailable", /closed/);
  });

  test("a fetch beyond the end fails, and never skips", async () => {
    const topics = await open();
    const name = await create(topics, "input");
    await topics.publish(name, 0, [record("a")]);
    await failsWith(topics.reader(name, 0).fetch(2, 0), "offset_out_of_range");
  });

  test("a partition's last record is found", async () => {
    const topics = await open();
    const name = await create(topics, "output");
    expect(await lastRecord(topics, name, 0, 0)).toBeNull();
    await topics.publish(
      name,
      0,
      [..."abcdefg"].map((text) => record(text)),
    );
    expect(texts([await lastRecord(topics, name, 0, 7)])).toEqual(["g"]);
  });

  test("a writer commits batches with its checkpoint, until the next one fences it", async () => {
    const [topics, rival] = await Promise.all([open(), open()]);
    const [first, second, checkpoints] = await Promise.all(
      ["output", "output", "checkpoints"].map((role) => create(topics, role, 2)),
    );
    const writer = await topics.exclusiveWriter(checkpoints, 1);
    const neighbour = await topics.exclusiveWriter(checkpoints, 0);
    expect(writer.checkpoint).toBeNull();
    const large = Array.from({ length: 2500 }, (_, index) => record(`${index}`.padEnd(1000)));
    const batches = [
      { topic: first, records: [record("a")] },
      { topic: second, records: large },
      { topic: first, records: [] },
    ];
    await writer.commit(batches, Buffer.from("1"));
    // A wrong guess, and a right one that comes to nothing, change no outcome.
    await writer.prepare?.([second]);
    await writer.commit([{ topic: first, records: [record("b")] }], Buffer.from("2"));
    await writer.prepare?.([first]);
    await writer.commit([], Buffer.from("3"));
    expect(await rival.checkpoint(checkpoints, 1)).toEqual(Buffer.from("3"));
    await writer.commit([], Buffer.from("4"));

    const successor = await rival.exclusiveWriter(checkpoints, 1);
    expect(successor.checkpoint).toEqual(Buffer.from("4"));
    const late = [{ topic: first, records: [record("zombie")] }];
    await failsWith(writer.commit(late, Buffer.from("5")), "fenced");
    await failsWith(writer.commit(late, Buffer.from("5")), "fenced");
    await successor.commit([{ topic: first, records: [record("c")] }], Buffer.from("6"));
    await neighbour.commit([], Buffer.from("other"));

    expect(texts(await readAll(topics, first, 1))).toEqual(["a", "b", "c"]);
    expect(texts(await readAll(topics, second, 1))).toEqual(texts(large));
    expect(await topics.checkpoint(checkpoints, 1)).toEqual(Buffer.from("6"));
  });

  test("a failed commit publishes nothing, and spends its writer", async () => {
    const topics = await open();
    const output = await create(topics, "output");
    const checkpoints = await create(topics, "checkpoints");
    const writer = await topics.exclusiveWriter(checkpoints, 0);
    const records = [record("a"), { key: "k", value: Buffer.alloc(MAX_RECORD_BYTES) }];
    await failsWith(writer.commit([{ topic: output, records }], Buffer.from("1")), "too_large");
    await failsWith(writer.commit([], Buffer.from("1")), "fenced");
    expect((await topics.exclusiveWriter(checkpoints, 0)).checkpoint).toBeNull();
    expect(await readAll(topics, output)).toEqual([]);
  });

  test("members own each partition once, and take over from one that leaves", async () => {
    const [one, other] = await Promise.all([open(), open()]);
    const names = [await create(one, "input", 3), await create(one, "input", 3)];
    const group = randomUUID();
    const first = await member(one, group, names);
    await eventually(() => expect(first.owned).toEqual([0, 1, 2]));
    const second = await member(other, group, names);
    await eventually(() => expect([...first.owned, ...second.owned].sort()).toEqual([0, 1, 2]));
    await first.membership.commit(names[0], first.owned[0], 0);
    await first.membership.leave();
    await eventually(() => expect(second.owned).toEqual([0, 1, 2]));
    await first.membership.commit(names[0], 0, 0);
    expect([first.failure, second.failure]).toEqual([undefined, undefined]);
  });

  test("a group's topics must have the same number of partitions", async () => {
    const topics = await open();
    const names = [await create(topics, "input", 1), await create(topics, "input", 2)];
    await failsWith(member(topics, randomUUID(), names), "bad_configuration", /has 1, .* has 2/);
  });
}
