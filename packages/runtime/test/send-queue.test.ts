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

test.each([1, 2, 99])(
  "tokens take turns, and the ledgers of each, in batches of %i",
  async (most) => {
    const sent = [];
    const queue = new SendQueue(
      () => void sent.push(...queue.take(most)),
      ([token, ledger]) => ({ token, ledger }),
    );
    for (const item of "xa1 xa2 xa3 xb1 xc1 yd1 yd2".split(" ")) queue.add(item);
    await expect.poll(() => sent.join(" ")).toBe("xa1 yd1 xb1 yd2 xc1 xa2 xa3");
  },
);

test("an item that does not fit holds back only its own ledger", async () => {
  const batches = [];
  const queue = new SendQueue(
    () => void batches.push(queue.take(9, (item, first) => item[1] === first[1]).join(" ")),
    ([ledger]) => ({ token: null, ledger }),
  );
  for (const item of "a+1 a-2 a+3 b+1 b+2".split(" ")) queue.add(item);
  await expect.poll(() => batches).toEqual(["a+1 b+1 b+2", "a-2", "a+3"]);
});
