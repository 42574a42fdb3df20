import { expect, test } from "vitest";
import { payout } from "./support.js";
import { funded } from "./world.js";

const DAY_MS = 86_400_000;

/** One payout is with the rail, and another of its sender waits in the pool. */
async function underWay(settings = {}) {
  const world = funded({}, settings);
  const dispatcher = world.startDispatcher();
  world.send(payout("sent", { alice: 10 }, { sender: "s" }));
  while (world.submissions.length === 0) await world.run(100);
  world.send(payout("pooled", { alice: 10 }, { sender: "s" }));
  await world.run(300);
  return { world, dispatcher };
}

test.each([
  ["ahead", DAY_MS, null],
  ["behind", -DAY_MS, null],
  ["ahead at a restart", DAY_MS, {}],
  ["ahead on another machine", DAY_MS, { bootedAt: 1 }],
  ["behind on another machine", -DAY_MS, { bootedAt: 1 }],
])(
  "a clock a day %s fails no payout, and stalls none once it is set",
  async (_, skewMs, restart) => {
    const { world, dispatcher } = await underWay();
    world.skewMs.wall = skewMs;
    if (restart) {
      dispatcher.kill();
      world.startDispatcher(restart);
    }
    await world.run(8000);
    expect(world.paidIds()).toEqual(["sent", "pooled"]);
    world.send(payout("late", { alice: 10 }));
    await world.run(150);
    world.skewMs.wall = 0;
    await world.run(5000);
    expect(world.balance("alice")).toEqual({ settled: 70n, reserved: 0n });
    expect(world.submissions.filter(({ version }) => version > 1)).toEqual([]);
    expect((await world.replay()).alarms).toEqual([]);
  },
);

test("a payout expires when its time has really passed, through jumps and a restart", async () => {
  const world = funded({}, { ttlMs: 10_000 });
  world.isRailDown = true;
  const first = world.startDispatcher();
  world.send(payout("a", { alice: 10 }));
  for (const skewMs of [DAY_MS, -DAY_MS, 0]) {
    await world.run(2000);
    world.skewMs.wall = skewMs;
    world.stepLog(skewMs - world.skewMs.log);
  }
  first.kill();
  await world.run(2000);
  world.startDispatcher();
  await world.run(1500);
  expect(world.hold("a")).toBeUndefined();
  await world.run(1500);
  expect(world.hold("a").note).toMatch(/^pool_expired/);
});
