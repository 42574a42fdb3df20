import { describe, expect, test } from "vitest";
import { payout, transfer } from "./support.js";
import { funded } from "./world.js";

const BANK = { isBank: true };

test("payouts without a sender fill bundles that are open together, and the rail gets every field", async () => {
  const world = funded(BANK, { bundleSize: 20 });
  world.send(...Array.from({ length: 40 }, (_, n) => transfer(`w${n}`, { alice: 1 })));
  world.startDispatcher();
  await world.run(1000);
  expect([world.submissions.map(({ payouts }) => payouts.length), world.paidIds()]).toEqual([
    [20, 20],
    [],
  ]);
  const filled = { sender: "", nonce: null, feeRate: 0n, gasLimit: 0, wave: 0 };
  expect(world.submissions[0].payouts[19]).toMatchObject(filled);
  await world.run(4000);
  expect(world.balance("alice")).toEqual({ settled: 60n, reserved: 0n });
});

describe("a rail that tells the next nonce", () => {
  const hot = (nonce) => payout(`n${nonce}`, { alice: 1 }, { sender: "hot", nonce });
  const telling = (nextNonce) => {
    const world = funded(BANK, { nonceGapMs: 60_000 });
    world.railPatch = { nextNonce };
    world.startDispatcher();
    return world;
  };

  test("spares a live wallet the wait, also when something else has used its key", async () => {
    let next = 4711;
    const world = telling(async () => next);
    world.send(hot(4712), hot(4711), hot(4715));
    await world.run(4000);
    expect(world.paidIds()).toEqual(["n4711", "n4712"]);
    next = 4715;
    await world.run(6000);
    expect(world.paidIds()).toEqual(["n4711", "n4712", "n4715"]);
    await world.replay();
  });

  test("fails nothing by an answer that is too high", async () => {
    const world = telling(async () => 50);
    world.send(hot(9), hot(7));
    await world.run(4000);
    world.send(hot(10));
    await world.run(4000);
    expect(world.paidIds()).toEqual(["n7", "n9", "n10"]);
  });

  test.each([
    ["null", async () => null],
    ["nonsense", async () => -1.5],
    ["an error", () => Promise.reject(new Error("no"))],
  ])("leaves the gap to time out if it answers %s", async (_, nextNonce) => {
    const world = telling(nextNonce);
    world.send(hot(7));
    await world.run(55_000);
    expect(world.paidIds()).toEqual([]);
    await world.run(10_000);
    expect(world.paidIds()).toEqual(["n7"]);
  });
});

describe("while the rail is paused", () => {
  const EMPTY = { ledger: "main", cause: "wallet_empty", message: "top it up" };

  test("a ledger's payouts outlive every timeout and a restart, and other ledgers go on", async () => {
    const world = funded(BANK, { ttlMs: 5000, maxInFlight: 1, maxVersions: 1 });
    let pauses = [];
    world.railPatch = { pauses: () => pauses };
    const status = world.chain.status.bind(world.chain);
    world.chain.status = (key, now) =>
      pauses.length > 0 && key === world.submissions[0].key
        ? { state: "pending" }
        : status(key, now);
    world.onSubmit = () => {
      world.onSubmit = null;
      pauses = [EMPTY];
    };
    const first = world.startDispatcher();
    world.send(transfer("sent", { alice: 1 }));
    await world.run(2000);
    world.send(
      transfer("pooled", { alice: 1 }),
      transfer("free", { alice: 1 }, "there", { ledger: "other" }),
    );
    await world.run(15_000);
    first.kill();
    world.startDispatcher();
    await world.run(15_000);
    const during = await world.replay();
    expect(during.dispatch.pauses).toEqual([EMPTY]);
    expect(during.dispatch.openBundles().map(({ state }) => state)).toEqual(["submitted"]);
    expect(world.balance("alice", "other")).toEqual({ settled: 99n, reserved: 0n });
    expect(world.balance("alice")).toEqual({ settled: 100n, reserved: 2n });
    pauses = [];
    await world.run(5000);
    expect(world.balance("alice")).toEqual({ settled: 98n, reserved: 0n });
    const { alarms, dispatch } = await world.replay();
    expect([alarms, dispatch.pauses]).toEqual([["rail_paused"], []]);
  });

  test.each(["pause", "halt"])(
    "and halted, time stands still until both end: %s first",
    async (first) => {
      const world = funded(BANK, { ttlMs: 5000 });
      let pauses = [{ cause: "node_down", message: "no answer" }];
      world.railPatch = { pauses: () => pauses };
      world.isRailDown = true;
      world.send(transfer("a", { alice: 1 }));
      world.startDispatcher();
      await world.run(8000);
      const ends = [world.halt(), () => ([pauses, world.isRailDown] = [[], false])];
      for (const end of first === "halt" ? ends : ends.reverse()) {
        await world.run(8000);
        expect(world.balance("alice")).toEqual({ settled: 100n, reserved: 1n });
        end();
      }
      await world.run(15_000);
      expect(world.paidIds()).toEqual(["a"]);
    },
  );
});
