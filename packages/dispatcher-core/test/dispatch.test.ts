import { expect, test } from "vitest";
import { DEFAULT_DISPATCH_SETTINGS, Dispatch, paidInFull } from "../src/index.js";
import { approved, during, headAt } from "./support.js";

const TEN = [{ account: "alice", amount: 10n }];

/** Plays the scheduler and the rail by hand. */
function start(settings = {}, origin = "o") {
  const dispatch = new Dispatch();
  const facts = [];
  const fold = (input) => facts.push(...dispatch.fold(input, it.now));
  const it = {
    dispatch,
    now: 0,
    fold,
    approve(id, payout = {}, ledger = "main") {
      fold({ type: "Approved", ledger, ...approved(id, payout) });
    },
    tick: (rail = "up", head = null) => fold({ type: "Tick", rail, head }),
    hold(id, action, state, more = {}) {
      const reserved = state === "live" || state === "committed" ? TEN : [];
      const seen = { id, action, result: "done", state, reserved, correlationId: null };
      fold({ type: "HoldSeen", ledger: "main", ...seen, ...more });
    },
    owed: (type) => [...dispatch.owedEvents()].map((o) => o.event).filter((e) => e.type === type),
    commitAll() {
      for (const { ledger, id, correlationId } of it.owed("commit"))
        it.hold(id, "commit", "committed", { ledger, correlationId });
    },
    /** Takes payouts as far as the rail, and returns their bundle's key. */
    send(...ids) {
      for (const id of ids) it.approve(id);
      it.tick();
      it.commitAll();
      it.tick();
      return dispatch.openBundles().at(-1).key;
    },
    signal(key, state, results = []) {
      fold({ type: "Signal", key, version: null, state, results, reason: null });
    },
    settleAll() {
      for (const { ledger, id } of it.owed("settlement"))
        fold({ type: "SettlementSeen", ledger, id, rejection: null });
    },
    wait(ms, rail) {
      for (const end = it.now + ms; it.now < end; it.tick(rail)) it.now += 1000;
    },
    numbers: (state) =>
      dispatch
        .openBundles()
        .filter((b) => b.state === state)
        .map((b) => b.number),
    alarms: () => facts.filter(({ type }) => type === "PayoutAlarm").map(({ code }) => code),
    stages: (id) => facts.filter((fact) => fact.id === id).map(({ stage }) => stage),
  };
  const all = { ...DEFAULT_DISPATCH_SETTINGS, bundleWaitMs: 0, ...settings };
  fold({ type: "Started", rules: 1, origin, rail: "r", settings: all });
  return it;
}

const paid = (id, amount = 10n, account = "alice") => {
  return { id, paid: true, debits: [{ account, amount }], reason: null };
};

test("51 payouts go out in bundles of five, two at a time", () => {
  const it = start({ bundleSize: 5 });
  const tickAt = (now) => {
    it.now = now;
    it.tick("up", headAt(now));
  };
  const signalAll = (from, state) => {
    for (const bundle of it.dispatch.openBundles().filter((each) => each.state === from))
      it.signal(bundle.key, state, paidInFull(bundle.contents.payouts));
  };
  it.now = during(100, 0);
  for (let n = 1; n <= 51; n++) it.approve(`t${n}`);
  expect(it.dispatch.counts().pending).toBe(51);

  tickAt(during(100, 100));
  const [first, second] = it.dispatch.openBundles();
  expect(first.contents.payouts.map(({ id }) => id)).toEqual(["t1", "t2", "t3", "t4", "t5"]);
  expect(second.contents.payouts.map(({ id }) => id)).toEqual(["t6", "t7", "t8", "t9", "t10"]);
  expect([first.anchor.slot, second.anchor.slot]).toEqual([94, 94]);
  it.commitAll();
  tickAt(during(100, 2000));
  expect(it.numbers("queued")).toHaveLength(11);

  tickAt(during(100));
  expect(it.numbers("submitted")).toEqual([1, 2]);
  signalAll("submitted", "guaranteed");
  tickAt(during(101));
  expect([it.numbers("guaranteed"), it.numbers("submitted")]).toEqual([
    [1, 2],
    [3, 4],
  ]);

  const settled = [];
  for (let slot = 102; slot <= 107; slot++) {
    signalAll("guaranteed", "accumulated");
    signalAll("submitted", "guaranteed");
    settled.push(...it.owed("settlement"));
    it.settleAll();
    expect(it.dispatch.endedBundles()).toHaveLength(Math.min(11, 2 * (slot - 101)));
    tickAt(during(slot));
  }
  expect(it.dispatch.endedBundles().map(({ state, version }) => state + version)).toEqual(
    Array(11).fill("finalized1"),
  );
  expect(settled.map(({ changes }) => changes[0].delta)).toEqual([...Array(10).fill(-50n), -10n]);
  expect(new Set(settled.flatMap(({ covers }) => covers.ids)).size).toBe(51);
  expect(it.dispatch.isIdle).toBe(true);
});

test("nothing is sent before its final check, and what fails that is left out", () => {
  const it = start();
  for (const id of ["ok", "short", "gone", "cut"]) it.approve(id);
  it.tick();
  const [{ correlationId }] = it.owed("commit");
  it.hold("ok", "commit", "committed", { correlationId });
  it.hold("gone", "release", "released");
  it.hold("cut", "settle", "live", { reserved: [{ account: "alice", amount: 4n }] });
  it.tick();
  expect(it.dispatch.railQueries()).toEqual([]);
  it.hold("short", "commit", "live", { correlationId, result: "refused" });
  it.tick();
  expect(it.dispatch.submission(correlationId).payouts.map(({ id }) => id)).toEqual(["ok"]);
  expect(it.owed("abort").map(({ id, note }) => [id, note.split(":")[0]])).toEqual([
    ["cut", "reservation_changed"],
    ["short", "insufficient_funds"],
  ]);
});

test("a hold that was committed for another bundle is neither paid nor freed", () => {
  const it = start();
  it.approve("a");
  it.tick();
  const [{ correlationId }] = it.owed("commit");
  it.hold("a", "commit", "committed", { correlationId, result: "repeat" });
  it.tick();
  expect(it.dispatch.isIdle).toBe(true);
  expect(it.alarms()).toEqual(["committed_elsewhere"]);
});

test("keys differ by origin, and by what is in the bundle", () => {
  const keys = [start().send("a"), start().send("b"), start({}, "other").send("a")];
  expect(new Set(keys).size).toBe(3);
});

test("one ledger can neither use nor jam another's nonces, footprints or pool", () => {
  const it = start({ maxPending: 1 });
  const same = { sender: "s", nonce: 0, footprint: { nodeWrites: ["k"] } };
  it.approve("a", same, "one");
  it.approve("a", same, "two");
  it.tick();
  it.commitAll();
  it.tick();
  expect(it.numbers("submitted")).toEqual([1, 2]);
});

test("what a full pool pushes back is paid later, in the order of its nonces", () => {
  const it = start({ maxPerSender: 2, maxQueued: 1, maxBacklog: 6 });
  for (const nonce of [5, 4, 3, 2, 1, 0]) it.approve(`n${nonce}`, { sender: "s", nonce });
  expect(it.dispatch.hasRoom("main")).toBe(false);
  const order = [];
  for (let round = 0; round < 9 && !it.dispatch.isIdle; round++) {
    it.now += 100_000;
    const key = it.send();
    const { payouts } = it.dispatch.submission(key);
    order.push(...payouts.map(({ id }) => id));
    it.signal(key, "accumulated", paidInFull(it.dispatch.bundle(key).contents.payouts));
    it.settleAll();
  }
  expect(order).toEqual(["n0", "n1", "n2", "n3", "n4", "n5"]);
});

test("while the rail is down payouts stay in the pool, and expire with a reason", () => {
  const it = start({ ttlMs: 5000, maxPending: 1 });
  it.approve("a");
  it.approve("b");
  it.wait(5000, "down");
  expect(it.owed("release").map(({ note }) => note)).toEqual(
    Array(2).fill("pool_expired: it found no place in a bundle within 5000 ms"),
  );
  it.hold("b", "release", "released");
  expect(it.stages("b")).toEqual(["backlog", "releasing", "released"]);
});

test("the settlement holds what was really paid", () => {
  const it = start();
  const key = it.send("less", "more", "fee", "none");
  const failed = { paid: false, reason: "reverted" };
  it.signal(key, "accumulated", [
    paid("less", 7n),
    paid("more", 12n),
    { ...paid("fee", 1n), ...failed },
    { id: "none", debits: [], ...failed },
  ]);
  expect(it.owed("settlement")).toMatchObject([
    {
      id: key,
      changes: [{ delta: -20n }],
      covers: { through: null, ids: ["less", "more", "fee"] },
    },
  ]);
  expect(it.owed("abort")).toMatchObject([{ id: "none", note: "payout_failed: reverted" }]);
  expect(it.alarms()).toEqual(["overpaid"]);
});

test.each([
  ["leaves a payout out", []],
  ["names one twice", [paid("a"), paid("a")]],
  ["names a stranger", [paid("a"), paid("b")]],
  ["debits another account", [paid("a", 10n, "bob")]],
  ["credits", [paid("a", -10n)]],
  ["pays for nothing", [paid("a", 0n)]],
  ["overflows", [paid("a", 2n ** 256n)]],
])("a receipt that %s settles nothing and frees nothing", (_, results) => {
  const it = start();
  const key = it.send("a");
  for (const state of ["accumulated", "accumulated", "guaranteed", "dead"])
    it.signal(key, state, results);
  expect([it.numbers("unknown"), it.alarms()]).toEqual([[1], ["bad_receipt"]]);
  expect([...it.dispatch.owedEvents()]).toEqual([]);
  it.signal(key, "accumulated", [paid("a")]);
  expect(it.owed("settlement")).toHaveLength(1);
});

test("only the word dead frees a bundle that was sent", () => {
  const it = start();
  const key = it.send("a");
  it.wait(100_000, "throttled");
  expect(it.dispatch.bundle(key).version).toBe(1);
  it.wait(100_000, "down");
  it.signal(key, "absent");
  expect([it.numbers("unknown"), it.alarms(), it.owed("abort")]).toEqual([
    [1],
    ["bundle_unknown"],
    [],
  ]);
  expect(it.dispatch.railQueries()).toMatchObject([{ key, call: "cancel" }]);
  it.signal(key, "dead");
  expect(it.owed("abort")).toMatchObject([{ id: "a", payout: true }]);
});

test("a payment that comes after an operator said unpaid is still debited, once", () => {
  const it = start();
  const key = it.send("a");
  const resolution = { type: "Resolved", key, results: null, note: "asked the bank" };
  expect(it.dispatch.resolutionFault(resolution)).toBe("the bundle is submitted, not unknown");
  it.wait(100_000, "down");
  it.fold(resolution);
  it.tick("down");
  expect(it.owed("abort")[0].note).toBe("resolved_unpaid: resolved by an operator: asked the bank");
  expect(it.dispatch.railQueries()).toMatchObject([{ key, call: "cancel" }]);
  it.signal(key, "accumulated", [paid("a")]);
  expect(it.owed("settlement")).toMatchObject([
    { changes: [{ delta: -10n }], covers: { ids: [] } },
  ]);
  it.settleAll();
  it.signal(key, "accumulated", [paid("a")]);
  expect([it.owed("settlement"), it.dispatch.railQueries()]).toEqual([[], []]);
  expect(it.alarms()).toContain("paid_after_release");
});

test("an operator's word lapses if the rail guarantees the bundle before it is acted on", () => {
  const it = start();
  const key = it.send("a");
  it.wait(100_000, "down");
  it.fold({ type: "Resolved", key, results: null, note: "asked yesterday" });
  it.signal(key, "guaranteed");
  it.tick();
  expect([it.numbers("guaranteed"), it.owed("abort")]).toEqual([[1], []]);
});

test("a hold that someone else aborts stops its bundle", () => {
  const it = start();
  const key = it.send("a", "b");
  it.hold("a", "abort", "aborted");
  expect([it.numbers("cancelling"), it.alarms()]).toEqual([[1], ["hold_lost"]]);
  it.signal(key, "dead");
  expect(it.owed("abort").map(({ id }) => id)).toEqual(["b"]);
});

test("a rejected settlement raises an alarm and stays owed, under a new date", () => {
  const it = start();
  const key = it.send("a");
  it.signal(key, "accumulated", [paid("a")]);
  it.now = 777;
  it.fold({ type: "SettlementSeen", ledger: "other", id: key, rejection: null });
  it.fold({ type: "SettlementSeen", ledger: "main", id: key, rejection: "too_old" });
  expect(it.owed("settlement")).toMatchObject([{ id: key, createdAt: 777 }]);
  expect(it.alarms()).toEqual(["settlement_rejected"]);
});

const FOUR = [{ account: "alice", amount: 4n }];
/** The action, the hold's state and the rest, given the key that our own commit carries. */
const WORDS = {
  "a release": () => ["release", "released"],
  "our commit, done": (key) => ["commit", "committed", { correlationId: key }],
  "our commit, refused": (key) => ["commit", "live", { correlationId: key, result: "refused" }],
  "our commit, a repeat": (key) => [
    "commit",
    "committed",
    { correlationId: key, result: "repeat" },
  ],
  "another's commit": () => ["commit", "committed"],
  "a settlement of part": () => ["settle", "live", { reserved: FOUR }],
  "a settlement of a committed part": () => ["settle", "committed", { reserved: FOUR }],
  "an extension": () => ["amend", "live"],
};

test.each([
  // The word, and what it brings about while we commit, once we have, and once the rail has it.
  ["a release", "released", "released", "hold_lost"],
  ["our commit, done", "committed", "", ""],
  ["our commit, refused", "releasing", "", ""],
  ["our commit, a repeat", "abandoned committed_elsewhere", "", ""],
  ["another's commit", "abandoned committed_elsewhere", "", ""],
  ["a settlement of part", "releasing", "releasing", "hold_lost"],
  ["a settlement of a committed part", "abandoned committed_elsewhere", "releasing", "hold_lost"],
  ["an extension", "", "", ""],
])("a bundled payout hears of %s", (word, ...expected) => {
  const brought = [0, 1, 2].map((steps) => {
    const it = start();
    it.approve("p");
    it.tick();
    for (const step of [it.commitAll, it.tick].slice(0, steps)) step();
    const before = it.stages("p").length;
    it.hold("p", ...WORDS[word](it.dispatch.openBundles()[0].key));
    return [...it.stages("p").slice(before), ...it.alarms()].join(" ");
  });
  expect(brought).toEqual(expected);
});
