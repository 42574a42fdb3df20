import { decodeEvent, eventFrom, LIMITS } from "@earmark/protocol";
import { EarmarkError } from "@earmark/runtime";
import { expect, test } from "vitest";
import { AFTER_HEADER, Publisher, topicNames, withCreatedAt } from "../src/index.js";

/** A stand-in for the topics, which acknowledges later, and withdrawals later still. */
function setUp(format = "avro", fails = () => false) {
  const sent = [];
  const ends = {};
  const publish = async (topic, _, records) => {
    await new Promise((resolve) => setTimeout(resolve, topic.endsWith("withdrawals") ? 5 : 0));
    if (fails(topic)) throw new EarmarkError("unavailable", "down");
    sent.push(...records);
    const first = ends[topic] ?? 0;
    ends[topic] = first + records.length;
    return [{ first, end: ends[topic] }];
  };
  const publisher = new Publisher(
    { topics: { publish }, names: topicNames(), partitions: 1 },
    format,
  );
  return { publisher, sent, events: () => sent.map(({ value }) => decodeEvent(value)) };
}

const release = (id) => eventFrom({ type: "release", id });
const settlement = (id, more) => eventFrom({ type: "settlement", id, ...more });

test("a change of topic waits for acknowledgement and names what it follows, across calls too", async () => {
  const { publisher, sent, events } = setUp();
  await Promise.all([
    publisher.publish([release("1"), release("2"), settlement("3")]),
    publisher.publish([settlement("4")]),
    publisher.publish([release("5")]),
  ]);
  expect(events().map(({ id }) => id)).toEqual(["1", "2", "3", "4", "5"]);
  expect(sent.map(({ headers }) => headers?.[AFTER_HEADER])).toEqual([
    undefined,
    undefined,
    "2",
    undefined,
    "2",
  ]);
});

test("nothing overtakes a failure, the outcome is unknown, and a later call starts afresh", async () => {
  let isDown = true;
  const { publisher, events } = setUp("avro", (topic) => isDown && topic.endsWith("settlements"));
  await expect(
    publisher.publish([release("1"), settlement("2"), release("3")]),
  ).rejects.toMatchObject({ code: "outcome_unknown" });
  await expect(publisher.publish([settlement("2")])).rejects.toMatchObject({ code: "unavailable" });
  isDown = false;
  await publisher.publish([settlement("2"), release("3")]);
  expect(events().map(({ id }) => id)).toEqual(["1", "2", "3"]);
});

test.each(["avro", "json"])(
  "a large settlement and a large batch are cut to fit, losing nothing, in %s",
  async (format) => {
    const names = Array.from({ length: 6000 }, (_, n) => `${"\u0001".repeat(200)}${n}`);
    const whole = settlement("s", {
      changes: names.map((account) => ({ account, delta: 1 })),
      covers: { through: 4, ids: names },
    });
    const batch = eventFrom({
      type: "batch",
      version: 3,
      withdrawals: names.map((id) => ({ id, reservations: [{ account: "a", amount: 1 }] })),
    });
    const { publisher, sent, events } = setUp(format);
    await publisher.publish([whole, batch]);
    expect(Math.max(...sent.map(({ value }) => value.length))).toBeLessThanOrEqual(
      LIMITS.recordBytes,
    );
    const all = events();
    const parts = all.filter(({ type }) => type === "settlement");
    expect(parts.map(({ part, covers }) => [part, covers.through])).toEqual(
      parts.map((_, index) => [{ index, count: parts.length }, 4]),
    );
    expect(parts.flatMap(({ changes }) => changes)).toEqual(whole.changes);
    expect(parts.flatMap(({ covers }) => covers.ids)).toEqual(names);
    expect(all.slice(parts.length).flatMap(({ withdrawals }) => withdrawals)).toEqual(
      batch.withdrawals,
    );
  },
);

test("createdAt is added where it is missing, and never replaced", () => {
  const reservations = [{ account: "a", amount: 1 }];
  const batch = eventFrom({
    type: "batch",
    withdrawals: [
      { id: "1", reservations },
      { id: "2", reservations, createdAt: 5 },
    ],
  });
  expect(withCreatedAt(batch, 9).withdrawals.map(({ createdAt }) => createdAt)).toEqual([9, 5]);
  expect(withCreatedAt(settlement("s"), 9).createdAt).toBe(9);
  expect(withCreatedAt(release("h"), 9)).toEqual(release("h"));
});

test("an input topic cannot be an output topic", () => {
  expect(() => topicNames({ withdrawalsTopic: "earmark.decisions" })).toThrow(
    "both an input and an output",
  );
});
