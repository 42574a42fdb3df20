import { findNonce, resetNonce } from "@earmark/dispatcher";
import { expect, test } from "vitest";
import { payout } from "./support.js";
import { funded } from "./world.js";

const HOT = { ledger: "main", sender: "hot" };
const hot = (nonce, id = `n${nonce}`) => payout(id, { alice: 1 }, { sender: "hot", nonce });
const reset = (world, next) =>
  resetNonce(world.journals, world.surroundings, { ...HOT, next, note: "asked" });

async function after(...nonces) {
  const world = funded({ isBank: true, slotMs: 200 }, { nonceGapMs: 3000 });
  world.startDispatcher();
  for (const nonce of nonces) {
    world.send(hot(nonce));
    await world.run(5000);
  }
  return world;
}

test("a mistyped high nonce fails alone", async () => {
  const world = await after(0, 102, 1);
  expect(world.paidIds()).toEqual(["n0", "n1"]);
  expect(world.hold("n102").note).toBe(
    'nonce_too_high: nonce 102 of "hot" is more than 100 past 1, which is next',
  );
  expect(world.balance("alice")).toEqual({ settled: 98n, reserved: 0n });
});

test("a gap within the bound is given up on, and so is any before a sender's first nonce", async () => {
  expect((await after(5000, 5101)).paidIds()).toEqual(["n5000", "n5101"]);
});

test("a rail's word that a sender starts from 0 bounds its first gap", async () => {
  const world = funded({ isBank: true }, { nonceGapMs: 3000 });
  world.railPatch.nextNonce = async () => 0;
  world.startDispatcher();
  world.send(hot(5000));
  await world.run(8000);
  expect(world.hold("n5000").note).toMatch(/^nonce_too_high/);
  await world.replay();
});

test("a reset frees a wedged sender, given once or twice", async () => {
  const world = await after(0, 92, 1);
  expect(world.hold("n1").note).toMatch(/^nonce_too_low/);
  expect(await reset(world, 1)).toEqual({ next: 93, lowest: 93, queued: [] });
  await reset(world, 1);
  world.send(hot(2), hot(1, "again"));
  await world.run(8000);
  expect(world.paidIds()).toEqual(["n0", "n92", "again", "n2"]);
  await world.replay();
});

test("a reset upwards lets go what waits below it, and one downwards holds back what is above", async () => {
  const world = funded({ isBank: true }, { nonceGapMs: 600_000 });
  world.isRailDown = true;
  world.startDispatcher();
  world.send(hot(700), hot(701), hot(703));
  await world.run(1000);
  const queued = async () => (await findNonce(world.journals, world.surroundings, HOT)).queued;
  await reset(world, 701);
  expect(await queued()).toEqual([703]);
  await reset(world, 699);
  expect(await queued()).toEqual([700, 701, 703]);
  world.send(hot(699), hot(702));
  world.isRailDown = false;
  await world.run(15_000);
  expect(world.paidIds()).toEqual(["n699", "n700", "n701", "n702", "n703"]);
});

test("a reset is refused before any dispatcher has run", async () => {
  const world = funded();
  await world.run(500);
  await expect(reset(world, 1)).rejects.toThrow("start one first");
});
