import { expect, test } from "vitest";
import { PayoutPool } from "../src/index.js";
import { approved } from "./support.js";

const nth = (nonce, sender = "s") => approved(`${sender}${nonce}`, { sender, nonce });
const pending = (pool, limit?) => pool.pending(limit).map(({ item }) => item.id);

test("a payout behind a gap is queued, and promoted when the gap fills", () => {
  const pool = new PayoutPool();
  expect(pool.add(nth(2), 0).status).toBe("queued");
  expect(pool.add(nth(1), 0).status).toBe("queued");
  expect(pending(pool)).toEqual([]);
  expect(pool.get("s2").status).toBe("queued");
  expect(pool.add(nth(0), 0)).toEqual({ status: "pending", promoted: [nth(1), nth(2)] });
  expect(pending(pool)).toEqual(["s0", "s1", "s2"]);
  expect(pending(pool, 2)).toEqual(["s0", "s1"]);
  pool.include("s0");
  pool.remove("s2");
  expect(pool.size).toBe(1);
  expect(pool.statistics).toEqual({
    pending: 1,
    queued: 0,
    added: 3,
    promoted: 2,
    included: 1,
    dropped: 1,
    expired: 0,
  });
});

test.each([
  ["payload_too_large", { payload: "é".repeat(16_385) }],
  ["fee_too_low", { feeRate: 999_999_999n }],
  ["no_gas", { gasLimit: 0 }],
  ["negative_amount", { amount: -1n }],
  ["nonce_too_low", { sender: "s", nonce: 0 }],
  ["nonce_taken", { sender: "s", nonce: 1 }],
  ["nonce_taken", { sender: "s", nonce: 5 }],
])("%s is refused, and leaves no trace", (reason, payout) => {
  const pool = new PayoutPool();
  for (const nonce of [0, 1, 5]) pool.add(nth(nonce), 0);
  pool.include("s0");
  const before = pool.save();
  expect(pool.add(approved("x", payout), 0)).toEqual({ status: "refused", reason });
  expect(pool.add(approved("s1"), 0)).toEqual({ status: "refused", reason: "duplicate" });
  expect(pool.save()).toEqual(before);
});

test("each limit pushes back", () => {
  const pool = new PayoutPool({ maxPending: 3, maxQueued: 1, maxPerSender: 2 });
  for (const item of [nth(0), nth(1), nth(7, "t")]) pool.add(item, 0);
  expect(pool.add(nth(2), 0)).toEqual({ status: "full", limit: "maxPerSender" });
  expect(pool.add(nth(7, "u"), 0)).toEqual({ status: "full", limit: "maxQueued" });
  pool.add(approved("a"), 0);
  expect(pool.add(approved("b"), 0)).toEqual({ status: "full", limit: "maxPending" });
});

test("a sender whose share is all queued can still fill its gap", () => {
  const pool = new PayoutPool({ maxPerSender: 2 });
  for (const nonce of [1, 2, 0]) pool.add(nth(nonce), 0);
  expect(pending(pool)).toEqual(["s0", "s1", "s2"]);
});

test("a skipped nonce leaves no gap, and may be used until a later one is included", () => {
  const pool = new PayoutPool();
  pool.skip("s", 1);
  pool.add(nth(2), 0);
  expect(pool.skip("s", 0).promoted).toEqual([nth(2)]);
  pool.add(nth(1), 0);
  expect(pending(pool)).toEqual(["s1", "s2"]);
  pool.include("s1");
  expect(pool.add(nth(0), 0).reason).toBe("nonce_too_low");
  pool.giveBack("s", 1);
  expect(pool.add(nth(1), 0).status).toBe("pending");
});

test("a queued payout that is removed leaves no gap", () => {
  const pool = new PayoutPool();
  for (const nonce of [1, 2]) pool.add(nth(nonce), 0);
  pool.remove("s1");
  pool.add(nth(0), 0);
  expect(pending(pool)).toEqual(["s0", "s2"]);
});

test("a nonce that never comes is given up on, unless it is on its way", () => {
  const pool = new PayoutPool({ nonceGapMs: 100 });
  pool.add(nth(500), 0);
  pool.add(nth(502), 50);
  expect(pool.closeGaps(99)).toEqual([]);
  expect(pool.closeGaps(100, () => 0)).toEqual([]);
  expect(pool.closeGaps(100)).toEqual([{ sender: "s", first: 0, last: 499, promoted: [nth(500)] }]);
  pool.closeGaps(150);
  expect(pending(pool)).toEqual(["s500", "s502"]);
});

test("pending and queued payouts expire", () => {
  const pool = new PayoutPool({ ttlMs: 100 });
  pool.add(approved("a"), 0);
  pool.add(nth(4), 0);
  pool.add(approved("young"), 1);
  expect(pool.expire(100).map(({ item }) => item.id)).toEqual(["a", "s4"]);
  expect(pool.statistics).toMatchObject({ pending: 1, queued: 0, expired: 2, dropped: 2 });
});

test("idle senders are bounded", () => {
  const pool = new PayoutPool({ maxIdleSenders: 2 });
  pool.add(nth(0, "busy"), 0);
  for (const sender of "abcd") pool.skip(sender, 0);
  pool.add(approved("plain"), 0);
  pool.include("plain");
  expect(pool.save().senders.map(([name]) => name)).toEqual(["busy", "c", "d"]);
});
