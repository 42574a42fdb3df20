import { describe, expect, test } from "vitest";
import { payout } from "./support.js";
import { funded } from "./world.js";

const once = (world, hook, when, act) => {
  world[hook] = (argument) => {
    if (!when(argument)) return;
    world[hook] = null;
    act();
  };
};
const has = (type) => (events) => events.some((event) => event.type === type);

describe("while a ledger is halted", () => {
  test("its payouts outlive their holds and the pool's time, and other ledgers go on", async () => {
    const world = funded({}, { ttlMs: 5000, maxPending: 1 });
    world.send(
      payout("held", { alice: 10 }, {}, { holdMs: 4000 }),
      payout("behind", { alice: 10 }),
    );
    const mend = world.halt();
    world.send(payout("free", { alice: 10 }, {}, { ledger: "other" }));
    const first = world.startDispatcher();
    await world.run(10_000);
    first.kill();
    world.startDispatcher();
    await world.run(10_000);
    expect(world.paidIds()).toEqual(["free"]);
    expect((await world.replay()).dispatch.openBundles()).toEqual([]);
    mend();
    await world.run(6000);
    expect(world.paidIds().sort()).toEqual(["behind", "free", "held"]);
  });

  test.each([0, 8000])("a commit that met the halt goes again %i ms later", async (haltMs) => {
    const world = funded();
    let mend;
    once(world, "onPublish", has("commit"), () => {
      mend = world.halt();
      if (haltMs === 0) queueMicrotask(mend);
    });
    world.startDispatcher();
    world.send(payout("a", { alice: 60 }));
    await world.run(1000 + haltMs);
    expect(world.outputs.filter(({ reason }) => reason === "ledger_in_doubt")).toHaveLength(1);
    if (haltMs > 0) mend();
    await world.run(6000);
    expect(world.balance("alice")).toEqual({ settled: 40n, reserved: 0n });
  });

  test("a bundle with the rail is seen to its end, and one that is not yet sent waits", async () => {
    const world = funded({}, { bundleSize: 1, maxInFlight: 1 });
    let mend;
    once(world, "onSubmit", Boolean, () => {
      mend = world.halt();
    });
    world.startDispatcher();
    world.send(payout("sent", { alice: 10 }), payout("unsent", { alice: 20 }));
    await world.run(30_000);
    expect(world.balance("alice")).toEqual({ settled: 90n, reserved: 20n });
    mend();
    await world.run(6000);
    expect(world.paidIds()).toEqual(["sent", "unsent"]);
  });

  test("a nonce that the doubt turned away is waited for", async () => {
    const world = funded();
    const numbered = (nonce) => payout(`n${nonce}`, { alice: 1 }, { sender: "s", nonce });
    world.startDispatcher();
    world.send(numbered(1));
    const mend = world.halt();
    world.send(numbered(0));
    await world.run(20_000);
    mend();
    await world.run(2000);
    world.send(numbered(0));
    await world.run(6000);
    expect(world.paidIds()).toEqual(["n0", "n1"]);
  });
});

test("a payout that was released or covered before it came is not paid, and holds up no nonce", async () => {
  const world = funded({}, { nonceGapMs: 600_000 });
  world.startDispatcher();
  world.send({ type: "release", id: "n0" });
  world.send({ type: "settlement", id: "early", changes: [], covers: { ids: ["n1"] } });
  for (const nonce of [0, 1, 2])
    world.send(payout(`n${nonce}`, { alice: 1 }, { sender: "s", nonce }));
  await world.run(6000);
  expect(world.paidIds()).toEqual(["n2"]);
});

test.each([false, true])(
  "our settlement and its repeat cause no doubt by a clock a day ahead, with forgetIds %s",
  async (forgetIds) => {
    const world = funded({}, {}, { forgetIds });
    world.skewMs.wall = 86_400_000;
    world.onPublish = (events) => world.fold(events);
    world.startDispatcher();
    world.send(payout("a", { alice: 60 }));
    await world.run(6000);
    expect(world.balance("alice")).toEqual({ settled: 40n, reserved: 0n });
    expect(world.alarms()).toEqual([]);
  },
);

describe("a resync between a payment and its debit", () => {
  /** Calls `land` once the rail has paid 10 and 20: before the dispatcher knows, or just before its debit. */
  async function overtaken(moment, land) {
    const world = funded();
    const first = world.startDispatcher();
    if (moment === "before the debit")
      once(world, "onPublish", has("settlement"), () => land(world));
    else world.onSubmit = first.kill;
    world.send(payout("a", { alice: 10 }), payout("b", { alice: 20 }));
    await world.run(6000);
    if (moment === "before the receipt") {
      land(world);
      world.startDispatcher();
    }
    await world.run(3000);
    return [world.balance("alice"), (await world.replay()).alarms];
  }
  const DEBITED_ONCE = { settled: 70n, reserved: 0n };

  describe.each(["before the receipt", "before the debit"])("%s", (moment) => {
    test.each([
      ["both", 70, ["a", "b"], []],
      ["one", 90, ["a"], ["resync_unclear"]],
      ["neither", 100, [], ["resync_unclear"]],
    ])("that includes %s leaves each debited once", async (_, balance, covered, alarms) => {
      const land = (world) => world.resync(balance, covered);
      expect(await overtaken(moment, land)).toEqual([DEBITED_ONCE, alarms]);
    });
  });

  test("and a second one after the debit leave nothing to give back", async () => {
    const land = (world) => {
      world.resync(70, ["a", "b"]);
      queueMicrotask(() => world.resync(70, []));
    };
    expect(await overtaken("before the debit", land)).toEqual([DEBITED_ONCE, ["resync_unclear"]]);
  });
});
