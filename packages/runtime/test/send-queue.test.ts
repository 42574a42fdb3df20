import { expect, test, vi } from "vitest";
import { SendQueue } from "../src/index.js";

test("what is added during a batch makes up the next, less what was deleted", async () => {
  const batches = [];
  let finish;
  const queue = new SendQueue(() => {
    batches.push(queue.take());
    return new Promise((resolve) => {
      finish = resolve;
    });
  });
  for (const item of "ab") queue.add(item);
  await vi.waitUntil(() => finish);
  for (const item of "cde") {
    queue.add(item);
    await new Promise(setImmediate);
  }
  queue.delete("d");
  finish();
  await expect.poll(() => batches.map((batch) => batch.join(""))).toEqual(["ab", "ce"]);
});

test("a batch ends at its count or its size, and an item above the size goes alone", async () => {
  const batches = [];
  const queue = new SendQueue(() => {
    let size = 0;
    const fits = (item) => {
      size += item;
      return size <= 10;
    };
    batches.push(queue.take(3, fits));
  });
  for (const item of [1, 2, 3, 4, 5, 6, 99, 7]) queue.add(item);
  await expect.poll(() => batches).toEqual([[1, 2, 3], [4, 5], [6], [99], [7]]);
});
