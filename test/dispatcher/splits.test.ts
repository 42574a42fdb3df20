import { resolveBundle } from "@earmark/dispatcher";
import { EarmarkError } from "@earmark/runtime";
import { describe, expect, test } from "vitest";
import { payout, transfer } from "./support.js";
import { BAD } from "./traffic.js";
import { funded } from "./world.js";

const BANK = { isBank: true, slotMs: 200 };
const IDS = Array.from({ length: 60 }, (_, n) => `w${n}`);
const isBad = (id) => id === "w17" || id === "w44";
const to = (id) => (isBad(id) ? BAD : "there");
const GOOD = IDS.filter((id) => !isBad(id));

describe("of 60 payouts with 2 bad, 58 are paid, each once", () => {
  async function pay(make, settings) {
    const world = funded(BANK, { maxPerSender: 60, ...settings });
    world.send(...IDS.map(make));
    world.startDispatcher();
    await world.run(30_000);
    expect(world.submissions[0].payouts).toHaveLength(60);
    expect(world.balance("alice")).toEqual({ settled: 42n, reserved: 0n });
    for (const id of IDS.filter(isBad))
      expect(world.hold(id).note).toMatch(/^bundle_dead: .*a destination is not valid$/);
    return world;
  }

  test("with no sender, and room for one open bundle", async () => {
    const world = await pay((id) => transfer(id, { alice: 1 }, to(id)), { maxOpenBundles: 1 });
    expect(world.paidIds().sort()).toEqual(GOOD.toSorted());
    const { events, alarms } = await world.replay();
    const told = events.filter(({ id, stage }) => id === "w0" && stage === "failed");
    expect([told[0].sentence, alarms]).toEqual([expect.stringContaining("split in two"), []]);
  });

  test("in their sender's order", async () => {
    const make = (id, nonce) =>
      payout(id, { alice: 1 }, { destination: to(id), sender: "s", nonce });
    const world = await pay(make);
    expect(world.paidIds()).toEqual(GOOD);
  });
});

function refusing(patch = {}) {
  const world = funded(BANK);
  world.send(transfer("good", { alice: 10 }), transfer("bad", { alice: 10 }, BAD));
  Object.assign(world.railPatch, patch);
  return world;
}
const keysOf = (world) => new Set(world.submissions.map(({ key }) => key));

describe("until its key is barred, a refused bundle is not split", () => {
  async function unbarred() {
    let mayBar = false;
    const world = refusing({
      cancel: async (key) =>
        mayBar ? world.chain.cancel(key, world.clock.time) : { state: "absent" },
    });
    world.startDispatcher();
    await world.run(10_000);
    const [{ key, state }] = (await world.replay()).dispatch.openBundles();
    expect([state, keysOf(world).size]).toEqual(["unknown", 1]);
    const bar = async () => {
      mayBar = true;
      await world.run(15_000);
    };
    return { world, key, bar };
  }

  test("and a late verdict splits it", async () => {
    const { world, bar } = await unbarred();
    await bar();
    expect(world.paidIds()).toEqual(["good"]);
  });

  test("nor ever, once an operator has freed it", async () => {
    const { world, key, bar } = await unbarred();
    await resolveBundle(world.journals, world.surroundings, { key, outcome: "unpaid", note: "" });
    await bar();
    expect([keysOf(world).size, world.balance("alice").reserved]).toEqual([1, 0n]);
  });

  test.each([
    ["aborted", { type: "abort", id: "good", payout: true }],
    [
      "paid in part",
      {
        type: "settlement",
        id: "s",
        covers: { amounts: [{ id: "good", account: "alice", amount: 4 }] },
      },
    ],
  ])("nor ever, once someone else has %s a hold of it", async (_, event) => {
    const { world, bar } = await unbarred();
    world.send(event);
    await bar();
    expect([keysOf(world).size, world.balance("alice").reserved]).toEqual([1, 0n]);
  });
});

test.each(["directory", "database", "archive"])(
  "a %s restored from before a split pays and debits the good half once",
  async (way) => {
    const world = refusing();
    let backup;
    world.onSubmit = () => {
      backup ??= world.backUp();
    };
    world.startDispatcher();
    await world.run(8000);
    expect(world.paidIds()).toEqual(["good"]);
    await world.restore(await backup, way);
    world.startDispatcher();
    await world.run(20_000);
    expect(world.paidIds()).toEqual(["good"]);
    expect(world.balance("alice")).toEqual({ settled: 90n, reserved: 0n });
  },
);

test("a bundle that never reached the rail is not sent from a backup, once another restore has paid it", async () => {
  const world = funded(BANK);
  world.send(transfer("a", { alice: 10 }));
  await world.run(500);
  const earlier = await world.backUp();
  let later;
  const first = world.startDispatcher();
  world.onSubmit = () => {
    world.onSubmit = null;
    later = world.backUp();
    first.kill();
    throw new Error("it is lost on its way");
  };
  await world.run(2000);
  for (const backup of [earlier, await later]) {
    await world.restore(backup, "move");
    world.startDispatcher();
    await world.run(20_000);
    expect(world.paidIds()).toEqual(["a"]);
    expect(world.balance("alice")).toEqual({ settled: 90n, reserved: 0n });
  }
});

test.each(["onSubmit", "onPublish"])(
  "a payout that another restore debited as unsure is not debited with its bundle, backed up %s",
  async (hook) => {
    const world = funded(BANK);
    world.send(transfer("a", { alice: 10 }));
    await world.run(500);
    const earlier = await world.backUp();
    let later;
    const first = world.startDispatcher();
    world[hook] = (events) => {
      if (events[0]?.type === "commit") return;
      world[hook] = null;
      later = world.backUp();
      first.kill();
      if (hook === "onPublish") throw new EarmarkError("outcome_unknown", "it is lost on its way");
    };
    await world.run(3000);
    for (const backup of [earlier, await later]) {
      await world.restore(backup, "archive");
      world.startDispatcher();
      await world.run(20_000);
      expect(world.balance("alice")).toEqual({ settled: 90n, reserved: 0n });
    }
  },
);
