import { expect, test } from "vitest";
import { BundleQueue } from "../src/index.js";
import { during, headAt } from "./support.js";

const keysOf = (bundles) => bundles.map(({ key }) => key);

function queueOf(keys, settings = {}, now = 0, head = null) {
  const queue = new BundleQueue(settings);
  for (const key of keys) queue.enqueue(key, { original: key }, now, head);
  return queue;
}

test("only a submitted bundle takes a slot, and the lowest number goes first", () => {
  const queue = queueOf("abcd");
  expect(keysOf(queue.submit(0))).toEqual(["a", "b"]);
  expect(queue.submit(0)).toEqual([]);
  queue.guaranteed("b", 1);
  queue.timeOut(18_000);
  expect(queue.submit(18_000)).toMatchObject([
    { key: "a", version: 2, contents: { original: "a" } },
    { key: "c", version: 1 },
  ]);
});

test.each([
  [2999, 0],
  [3000, 1],
  [5000, 1],
  [5001, 0],
  [9500, 1],
])("%i ms after a slot began, %i goes", (ms, count) => {
  const head = headAt(during(100));
  expect(queueOf("a", {}, during(100, 0), head).submit(during(100, ms), head)).toHaveLength(count);
});

test("bundles further back get fresher anchors", () => {
  const queue = queueOf("abcdefghijklmn", {}, during(100), headAt(during(100)));
  const offsets = queue.openBundles().map(({ anchor }) => 100 - anchor.slot);
  expect(offsets).toEqual([6, 6, 5, 5, 4, 4, 3, 3, 2, 2, 1, 1, 1, 1]);
});

test("a stale anchor is replaced before submission, at no cost in retries", () => {
  const queue = queueOf("abc", { maxInFlight: 2 }, during(100), headAt(during(100)));
  const submitAt = (slot) => queue.submit(during(slot), headAt(during(slot)));
  expect(submitAt(101)).toMatchObject([
    { key: "a", version: 1, anchor: { slot: 96, hash: "block 96" } },
    { key: "b", version: 1, anchor: { slot: 95 } },
  ]);
  queue.guaranteed("a", during(101));
  expect(submitAt(101)).toMatchObject([{ key: "c", anchor: { slot: 95 } }]);
});

test("an anchor that left the chain is replaced", () => {
  const queue = queueOf("a", {}, during(100), headAt(during(100)));
  const forked = { ...headAt(during(100)), anchors: [..."01234567"] };
  expect(queue.submit(during(100), forked)[0].anchor).toEqual({ slot: 94, hash: "6" });
});

test("a guarantee of version 1 counts after version 2 was queued or sent", () => {
  const queue = queueOf("ab");
  queue.submit(0);
  queue.timeOut(18_000);
  expect(queue.guaranteed("a", 18_001).state).toBe("guaranteed");
  expect(keysOf(queue.submit(18_002))).toEqual(["b"]);
  expect(queue.accumulated("b", 18_003).state).toBe("accumulated");
  for (const late of ["guaranteed", "accumulated", "fail"]) expect(queue[late]("b", 0)).toBeNull();
  expect(queue.timeOut(100_000)).toEqual([]);
});

test("the refusal of an old version does not touch the current one", () => {
  const queue = queueOf("a");
  queue.submit(0);
  expect(queue.refused("a", 1, 1)).toMatchObject({ state: "queued", version: 2 });
  queue.submit(2);
  expect(queue.refused("a", 1, 3)).toBeNull();
});

test("after three versions it is cancelled, and then unknown", () => {
  const queue = queueOf("a");
  const seen = [];
  for (let now = 0; now < 200_000; now += 1000)
    seen.push(...queue.timeOut(now), ...queue.submit(now));
  expect(seen.map(({ state, version, since }) => `${since / 1000} ${state} ${version}`)).toEqual([
    "0 submitted 1",
    "18 queued 2",
    "18 submitted 2",
    "36 queued 3",
    "36 submitted 3",
    "54 cancelling 3",
    "72 unknown 3",
  ]);
});

test("a guarantee that is never kept ends as unknown, and repeating it does not help", () => {
  const queue = queueOf("a");
  queue.submit(0);
  queue.guaranteed("a", 0);
  expect(queue.timeOut(600_000)).toMatchObject([{ state: "unknown" }]);
  expect(queue.guaranteed("a", 600_001)).toBeNull();
});

test("a full queue takes no more, and ended bundles are pruned", () => {
  const queue = queueOf("ab", { maxOpenBundles: 2, keepBundles: 1 });
  expect(queue.enqueue("c", {}, 0)).toBeNull();
  for (const { key } of queue.submit(0)) {
    queue.accumulated(key, 1);
    queue.finalize(key, 2);
  }
  expect(keysOf(queue.endedBundles())).toEqual(["b"]);
  expect(queue.enqueue("c", {}, 3).number).toBe(3);
});
