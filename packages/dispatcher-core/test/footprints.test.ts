import { createHash } from "node:crypto";
import fc from "fast-check";
import { expect, test } from "vitest";
import { DrainQueue, FootprintScheduler, planBundles, planWaves } from "../src/index.js";
import { approved, NO_FOOTPRINT } from "./support.js";

const SEEDED = { seed: 6, numRuns: 200 };
const SETS = Object.keys(NO_FOOTPRINT).filter((name) => name !== "factorMask");

const keys = fc.oneof(
  { weight: 3, arbitrary: fc.constant([]) },
  {
    weight: 1,
    arbitrary: fc.array(fc.constantFrom("1", "2", "n1", "__proto__"), { maxLength: 2 }),
  },
);
const masks = fc.constantFrom(null, 0n, 1n, 2n, 3n, 1n << 31n, 1n << 32n, 1n << 63n);
const footprints = (factorMask) =>
  fc.record({ ...Object.fromEntries(SETS.map((name) => [name, keys])), factorMask });

function conflict(a, b) {
  const share = (x, y) => x.some((key) => y.includes(key));
  if (a.factorMask && b.factorMask && (a.factorMask & b.factorMask) === 0n) return false;
  const clashes = (kind) => {
    const [reads, writes] = [`${kind}Reads`, `${kind}Writes`];
    return share(a[writes], [...b[reads], ...b[writes]]) || share(a[reads], b[writes]);
  };
  const ports = (each) => [...each.portsIn, ...each.portsOut];
  return ["node", "edge", "attachment"].some(clashes) || share(ports(a), ports(b));
}

test("verdicts equal a pairwise oracle's, generation after generation", () => {
  const scheduler = new FootprintScheduler();
  const verdicts = new Set();
  fc.assert(
    fc.property(fc.array(footprints(masks), { maxLength: 20, size: "max" }), (all) => {
      scheduler.clear();
      const admitted = [];
      for (const footprint of all) {
        const isFree = !admitted.some((other) => conflict(other, footprint));
        expect(scheduler.reserve(footprint)).toBe(isFree);
        if (isFree) admitted.push(footprint);
        verdicts.add(isFree);
      }
    }),
    SEEDED,
  );
  expect(verdicts.size).toBe(2);
});

test("no key is lost or confused as the set grows, and none outlives its generation", () => {
  const scheduler = new FootprintScheduler();
  // Enough for some to share a hash.
  const all = Array.from({ length: 80_000 }, (_, n) => ({ nodeWrites: [`${n}`] }));
  const admitted = () => all.filter((footprint) => scheduler.reserve(footprint)).length;
  expect([admitted(), admitted()]).toEqual([all.length, 0]);
  scheduler.clear();
  expect(admitted()).toBe(all.length);
});

test("a rejection marks nothing", () => {
  const scheduler = new FootprintScheduler();
  scheduler.reserve({ portsIn: ["p"] });
  expect(scheduler.reserve({ nodeWrites: ["a"], portsOut: ["p"] })).toBe(false);
  expect(scheduler.reserve({ nodeWrites: ["a"] })).toBe(true);
});

test.each([0, 1, 300, 5000])("the drain orders %i by scope, rule and nonce", (count) => {
  const items = Array.from({ length: count }, (_, nonce) => {
    const hash = createHash("sha256").update(`${nonce}`).digest();
    // Few distinct values, each differing in another byte, so that every digit and tie matters.
    const scope = Buffer.alloc(32, 0x80);
    scope[hash[0] % 32] = [0, 0x7f, 0xff][hash[1] % 3];
    return { scope, rule: [0, 1, 0x10000, 0xffffffff][hash[2] % 4], nonce };
  });
  const queue = new DrainQueue();
  for (const { scope, rule, nonce } of items) queue.add(scope, rule, nonce);
  items.sort((a, b) => Buffer.compare(a.scope, b.scope) || a.rule - b.rule || a.nonce - b.nonce);
  expect(queue.drain()).toEqual(items.map(({ nonce }) => nonce));
  expect(queue.size).toBe(0);
});

test("the drain refuses a scope or a rule that it cannot order", () => {
  expect(() => new DrainQueue().add(new Uint8Array(31), 0, "")).toThrow("32 bytes");
  expect(() => new DrainQueue().add(new Uint8Array(32), -1, "")).toThrow("a rule");
});

const payouts = fc
  .array(fc.tuple(fc.nat(12), footprints(fc.constant(null))), { maxLength: 25, size: "max" })
  .map((all) =>
    all.map(([sender, footprint], index) =>
      approved(`w${index}`, { sender: `s${sender}`, footprint }),
    ),
  );

/** Each write depends on all that was read and on what was there, so any reordering shows. */
function execute(list) {
  const world = {};
  for (const { id, payout } of list) {
    const named = (...sets) =>
      sets.flatMap((set) => payout.footprint[set].map((key) => `${set.slice(0, 4)} ${key}`));
    const seen = named("nodeReads", "edgeReads", "attachmentReads").map((key) => world[key]);
    const writes = named("nodeWrites", "edgeWrites", "attachmentWrites", "portsIn", "portsOut");
    for (const key of [...writes, payout.sender])
      world[key] = createHash("sha1").update(`${world[key]} ${id} ${seen}`).digest("hex");
  }
  return world;
}

test("any order of independent bundles, and within a wave, gives one final state", () => {
  const ranks = fc.array(fc.nat(), { minLength: 25, maxLength: 25 });
  let contested = 0;
  fc.assert(
    fc.property(payouts, ranks, fc.integer({ min: 1, max: 5 }), (all, rank, bundleSize) => {
      const shuffled = (list) =>
        [...list.keys()].sort((a, b) => rank[a] - rank[b]).map((index) => list[index]);
      const plan = planBundles(all, [], { bundleSize, bundleBytes: 1e9 });
      const bundles = Array.from(plan, (bundle) => planWaves(bundle.payouts));
      if (bundles.length > 1) contested++;
      const reordered = shuffled(bundles).flatMap((waves) => waves.flatMap(shuffled));
      expect(execute(reordered)).toEqual(execute(bundles.flat(2)));
    }),
    SEEDED,
  );
  expect(contested).toBeGreaterThan(50);
});

test("nothing starves, and one sender's payouts keep their order", () => {
  fc.assert(
    fc.property(payouts, (all) => {
      const paid = [];
      for (let left = all; left.length > 0; left = left.filter((each) => !paid.includes(each))) {
        for (const bundle of planBundles(left, [], { bundleSize: 3, bundleBytes: 1e9 }))
          paid.push(...planWaves(bundle.payouts).flat());
        expect(paid).toContain(left[0]);
      }
      const bySender = (list) =>
        list.toSorted((a, b) => a.payout.sender.localeCompare(b.payout.sender));
      expect(bySender(paid)).toEqual(bySender(all));
    }),
    SEEDED,
  );
});

test("readers do not overtake a writer that had to wait", () => {
  const reader = (id) => approved(id, { footprint: { nodeReads: ["k"] } });
  const writer = approved("writer", { footprint: { nodeWrites: ["k"] } });
  const limits = { bundleSize: 9, bundleBytes: 1e9 };
  const [bundle] = planBundles(
    [writer, reader("late"), approved("other")],
    [reader("sent")],
    limits,
  );
  expect(bundle.payouts.map(({ id }) => id)).toEqual(["other"]);
});

test("a bundle is closed by its size in bytes too", () => {
  const large = [..."abc"].map((id) => approved(id, { payload: "x".repeat(600) }));
  const plan = planBundles(large, [], { bundleSize: 9, bundleBytes: 1000 });
  expect(Array.from(plan, (bundle) => bundle.payouts.length)).toEqual([2, 1]);
});
