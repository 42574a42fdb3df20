import { expect, test } from "vitest";
import { payout } from "./support.js";
import { funded } from "./world.js";

const limit = (id, terms) => ({ type: "limit", id, account: "alice", ...terms });

test("a payout whose account is frozen before its final check is not paid, and gives its share back", async () => {
  const world = funded();
  world.send(limit("cap", { caps: [{ amount: "60", windowMs: 3_600_000 }] }));
  world.send(payout("stopped", { alice: 60 }), limit("freeze", { frozen: true }));
  world.startDispatcher();
  await world.run(6000);
  expect(world.outputs.find(({ action }) => action === "abort").note).toMatch(/^account_frozen/);
  world.send(limit("thaw", { frozen: false }), payout("paid", { alice: 60 }));
  await world.run(6000);
  expect(world.paidIds()).toEqual(["paid"]);
  expect((await world.replay()).dispatch.openBundles()).toEqual([]);
});

test("a payout on an overdraft is paid though that is lowered, and one in part for what was approved", async () => {
  const world = funded();
  const reservations = [{ account: "alice", amount: "999", atLeast: "1" }];
  world.send(limit("credit", { overdraft: "50" }), { ...payout("a", {}), reservations });
  world.send(limit("no more", { overdraft: "0" }));
  world.startDispatcher();
  await world.run(6000);
  expect(world.paidIds()).toEqual(["a"]);
  expect(world.balance("alice")).toEqual({ settled: -50n, reserved: 0n });
});
