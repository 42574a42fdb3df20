import { describe, expect, test } from "vitest";
import { payout } from "../dispatcher/support.js";
import { funded } from "../dispatcher/world.js";
import { settlement } from "../support/events.js";

const QUICK = { isBank: true, slotMs: 300 };
const ten = (id, fields = {}, more = {}) => payout(id, { alice: 10 }, fields, more);
const unsureIds = async (world) => (await world.unsure()).map(({ item }) => item.id);
/** As a rail may that was written for the first release, which never asked about a key that it had not sent. */
const mute = (world) => ({
  status: async (key) => {
    const status = world.chain.status(key, world.clock.time);
    if (status.state === "absent") throw new Error("no such order");
    return status;
  },
});

/** Backs up after `before`, lets a dispatcher pay that and what `after` sends, and restores. */
async function restored(way, before, after = () => {}, setUp = () => {}) {
  const world = funded(QUICK);
  world.findsPayouts = false;
  setUp(world);
  world.send(...before);
  const backup = await world.backUp();
  world.startDispatcher();
  after(world);
  await world.run(25_000);
  await world.restore(backup, way);
  return world;
}

describe.each(["archive", "database", "directory", "move"])("restored as a %s", (way) => {
  const keepsTopic = way === "archive" || way === "database";

  test("with a rail that answers by id, a payout is paid and debited once", async () => {
    const world = await restored(way, [ten("a")], (it) => it.send(ten("b")));
    world.findsPayouts = true;
    world.startDispatcher();
    await world.run(8000);
    world.send(ten("b"), ten("new"));
    await world.run(3000);
    expect(world.paidIds().sort()).toEqual(["a", "b", "new"]);
    expect(world.balance("alice")).toEqual({ settled: 70n, reserved: 0n });
  });

  test("with any other, it waits for the topics or an operator, and new ones go on", async () => {
    const world = await restored(way, [ten("a")]);
    world.startDispatcher();
    await world.run(2000);
    world.send(ten("new"));
    await world.run(8000);
    expect(world.paidIds()).toEqual(["a", "new"]);
    expect(await unsureIds(world)).toEqual(keepsTopic ? [] : ["a"]);
    await world.reconcile("all", "paid");
    await world.run(5000);
    expect(world.balance("alice")).toEqual({ settled: 80n, reserved: 0n });
  });
});

test.each(["archive", "database"])(
  "with a rail that shows nothing, a restored %s is noticed all the same",
  async (way) => {
    const crash = (world) => {
      world.onSubmit = () => world.dispatchers[0].kill();
      world.send(ten("again"));
    };
    const world = await restored(way, [], crash, (it) => {
      it.railPatch = mute(it);
    });
    world.onSubmit = null;
    world.startDispatcher();
    await world.run(25_000);
    expect([world.paidIds(), await unsureIds(world)]).toEqual([["again"], ["again"]]);
    world.send(ten("new"));
    await world.run(3000);
    expect(world.paidIds()).toEqual(["again", "new"]);
  },
);

test("an ordinary restart notices nothing, and nor does a commit that only looks like a dispatcher's", async () => {
  const world = funded(QUICK);
  const first = world.startDispatcher();
  world.onSubmit = first.kill;
  world.send(ten("a"));
  await world.run(3000);
  const { payout: _, ...hold } = ten("hold", {}, { holdMs: 60_000 });
  const correlationId = `${world.submissions[0].key}0`;
  world.send(hold, { type: "commit", id: "hold", correlationId }, ten("b"));
  world.send({ type: "commit", id: "b", correlationId });
  world.startDispatcher();
  await world.run(3000);
  expect([world.paidIds(), (await world.replay()).dispatch.restore]).toEqual([["a", "b"], null]);
});

test("a hold that expires after the restore, while the rail is down, is still debited", async () => {
  const world = await restored("directory", [ten("a", {}, { holdMs: 5000 })]);
  Object.assign(world, { findsPayouts: true, isRailDown: true });
  world.startDispatcher();
  await world.run(3000);
  expect(world.hold("a").state).toBe("expired");
  world.isRailDown = false;
  await world.run(10_000);
  expect(world.balance("alice")).toEqual({ settled: 90n, reserved: 0n });
});

test("a withdrawal that was waiting, or that is sent again with its date, is unsure; a new one is not", async () => {
  const block = (version) =>
    settlement(version, { bob: 10 }, { previous: version > 1 ? version - 1 : null, covers: {} });
  const waiter = (id, version) => payout(id, { bob: 10 }, {}, { version });
  const dated = ten("dated", {}, { createdAt: Date.UTC(2030, 0) });
  const world = await restored("move", [waiter("waited", 1)], (it) => it.send(block(1), dated));
  world.startDispatcher();
  await world.run(2000);
  world.send(waiter("new", 2), dated, ten("fresh", {}, { createdAt: world.clock.time }));
  world.send(block(1), block(2));
  await world.run(3000);
  expect(await unsureIds(world)).toEqual(["dated", "waited"]);
  expect(world.paidIds().sort()).toEqual(["dated", "fresh", "new", "waited"]);
});

test("a sender's later payouts wait for its unsure one, and keep their order", async () => {
  const numbered = (nonce) => ten(`n${nonce}`, { sender: "s", nonce });
  const world = funded(QUICK, { ttlMs: 5000, nonceGapMs: 1000 });
  world.findsPayouts = false;
  world.send(numbered(0));
  await world.restore(await world.backUp(), "move");
  world.startDispatcher();
  await world.run(2000);
  world.send(numbered(1));
  await world.run(10_000);
  expect(world.paidIds()).toEqual([]);
  await world.reconcile(["n0"], "unsent");
  await world.run(6000);
  expect(world.paidIds()).toEqual(["n0", "n1"]);
});

test("a debit that an operator made in the lost time is not made again, whatever the rail says", async () => {
  const world = funded(QUICK);
  world.onSubmit = world.startDispatcher().kill;
  world.send(ten("a"));
  await world.run(2000);
  const backup = await world.backUp();
  world.send(settlement(world.submissions[0].key, { alice: -7 }, { covers: { ids: ["a"] } }));
  await world.restore(backup, "database");
  world.startDispatcher();
  await world.run(5000);
  expect([world.balance("alice"), world.alarms()]).toEqual([{ settled: 93n, reserved: 0n }, []]);
  expect((await world.replay()).dispatch.isIdle).toBe(true);
});

test("going back to the system from before a move is noticed, by the mark that the move left", async () => {
  const world = funded(QUICK);
  world.send(ten("a"));
  const backup = await world.backUp();
  for (const way of ["move", "directory"]) {
    await world.restore(backup, way);
    world.startDispatcher();
    await world.run(8000);
  }
  expect([world.paidIds(), world.balance("alice").settled]).toEqual([["a"], 90n]);
});

test("a submission that was on its way at the restore is waited for", async () => {
  const world = funded(QUICK);
  world.send(ten("a"));
  const backup = await world.backUp();
  const { submit } = world.chain;
  world.chain.submit = () => ({ state: "pending" });
  world.startDispatcher();
  await world.run(1000);
  await world.restore(backup, "move");
  world.chain.submit = submit;
  world.startDispatcher();
  await world.run(2000);
  world.chain.submit(world.submissions[0], world.clock.time);
  await world.run(8000);
  expect([world.paidIds(), world.balance("alice").settled]).toEqual([["a"], 90n]);
});

test("another rail is not asked what the first has paid, unless it is adopted", async () => {
  const world = funded(QUICK);
  const first = world.startDispatcher();
  await world.run(1000);
  first.kill();
  world.send(ten("a"));
  await world.restore(await world.backUp(), "move");
  const second = world.startDispatcher({ railName: "elsewhere" });
  await world.run(8000);
  expect(await unsureIds(world)).toEqual(["a"]);
  second.kill();
  world.startDispatcher({ railName: "elsewhere", adoptRail: true });
  await world.run(8000);
  expect(world.paidIds()).toEqual(["a"]);
});

test("a dispatcher's journal that was lost whole pays nothing again", async () => {
  const world = funded(QUICK, { maxBacklog: 1 });
  const first = world.startDispatcher();
  world.send(ten("settled"));
  await world.run(3000);
  world.onSubmit = first.kill;
  world.send(ten("sent"));
  await world.run(3000);
  world.send(ten("new"));
  const backup = await world.backUp();
  const streams = backup.streams.filter(([name]) => !name.includes("dispatcher"));
  await world.restore({ ...backup, streams }, "archive");
  world.startDispatcher();
  await world.run(10_000);
  expect(world.paidIds()).toEqual(["settled", "sent", "new"]);
  expect(world.balance("alice")).toEqual({ settled: 70n, reserved: 0n });
});

test("an operator's word is taken whole or not at all, and once", async () => {
  const world = await restored("move", [ten("a"), ten("b"), ten("a", {}, { ledger: "other" })]);
  world.isRailDown = true;
  world.startDispatcher();
  await world.run(2000);
  const stranger = [
    { id: "b", paid: true, debits: [{ account: "bob", amount: 1n }], reason: null },
  ];
  await expect(world.reconcile(["b", "a"], "paid")).rejects.toThrow("add --ledger");
  await expect(world.reconcile(["b"], stranger)).rejects.toThrow("the receipt does not fit");
  await expect(world.reconcile(["b"], "unsent")).rejects.toThrow("nothing can be sent until");
  expect(await unsureIds(world)).toEqual(["a", "b", "a"]);
  await world.reconcile(["a", "b"], "paid", "main");
  await expect(world.reconcile(["b"], "unpaid")).rejects.toThrow("no payout");
  await world.reconcile("all", "unpaid");
  await world.run(6000);
  expect(world.balance("alice")).toEqual({ settled: 80n, reserved: 0n });
  expect(world.hold("a", "other").note).toBe("resolved_unpaid: resolved by an operator: asked");
  expect((await world.replay()).alarms).toContain("restored");
});
