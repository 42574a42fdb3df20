import { BundleQueue } from "@earmark/dispatcher-core";
import { recoverPayouts } from "@earmark/dispatcher-journal";
import { afterEach, expect, test, vi } from "vitest";
import { RestoreCheck } from "../../services/dispatcher/src/restore/check.js";
import { expectCaught, tamper } from "../dispatcher/planted.js";
import { totalOf } from "../dispatcher/support.js";
import { LEDGERS, SEEDS, traffic } from "../dispatcher/traffic.js";
import { World } from "../dispatcher/world.js";
import { settlement } from "../support/events.js";

const FUNDS = 5000n;
const WAYS = ["archive", "directory", "database", "move"];

const nameOf = ({ ledger, id }) => `${ledger} ${id}`;

afterEach(() => vi.restoreAllMocks());

/** Stands in for an operator, who goes by the rail's own books once nothing is under way there. */
async function reconcileByHand(world) {
  const { time } = world.clock;
  const { keeper } = await world.replay();
  if (keeper.dispatch.restore?.isOpen !== false) return;
  for (const { ledger, item } of await world.unsure()) {
    const [{ keys }] = world.chain.find(ledger, [item.id]);
    const statuses = keys.map((key) => world.chain.cancel(key, time));
    if (statuses.some(({ state }) => state === "guaranteed")) continue;
    const results = statuses.flatMap((status) => status.results);
    const paid = results.filter((result) => result.id === item.id && result.paid);
    await world.reconcile(
      [item.id],
      paid.length > 0 ? paid : keys.length > 0 ? "unpaid" : "unsent",
      ledger,
    );
  }
}

/** Backups are taken all along, and any of them may be restored: one of a history that was itself given up, too. */
async function simulate(seed, ways = WAYS) {
  const chain = { slotMs: 600, lossRate: 0.25, lateRate: 0.2, failRate: 0.1, underpayRate: 0.2 };
  const limits = {
    bundleSize: 4,
    maxOpenBundles: 8,
    maxPending: 8,
    maxBacklog: seed % 3 ? 1000 : 8,
  };
  const world = new World(
    seed,
    { ...chain, isBank: true },
    { ...limits, ttlMs: 40_000, guaranteeTimeoutMs: 2000 },
  );
  const pick = (items) => items[Math.floor(world.random() * items.length)];
  world.findsPayouts = seed % 2 === 0;
  Object.assign(world.faults, { lose: 0.06, delay: 0.005, stale: 0.2, throttle: 0.003 });
  for (const ledger of LEDGERS) world.send(settlement("funds", { alice: FUNDS }, { ledger }));
  const sendSome = traffic(world);
  const sent = [];
  const backups = [];
  const closed = new Set();
  let dispatcher;
  for (let second = 0; second < 60; second++) {
    if (second < 50) sent.push(...sendSome());
    if (second % 3 === 0) backups.push(await world.backUp());
    const isDisaster = second % 20 === 12;
    if (isDisaster) {
      await world.restore(pick(backups), ways[(seed + Math.floor(second / 20)) % ways.length]);
      for (const output of world.outputs)
        if (/released|expired|aborted/.test(output.state)) closed.add(nameOf(output));
    }
    if (isDisaster || !dispatcher || world.random() < 0.04) {
      dispatcher?.kill();
      dispatcher = world.startDispatcher();
    }
    // The applications send again what may have been lost, at once or much later.
    if (second % 20 === 12 + (seed % 3) * 3) world.send(...sent.filter(({ payout }) => payout));
    await world.run(1000);
    if (!world.findsPayouts && second % 20 === 1) await reconcileByHand(world);
  }

  Object.assign(world.faults, { lose: 0, delay: 0, stale: 0, throttle: 0 });
  for (let round = 0; round < 40; round++) {
    await world.run(8000);
    if (!world.findsPayouts) await reconcileByHand(world);
    const { dispatch, keeper } = await world.replay();
    if (dispatch.isIdle && keeper.read.behind.length === 0 && world.pace === Infinity) break;
  }
  dispatcher.kill();
  await world.run(500);

  const paid = world.payments().map(nameOf);
  expect(
    paid.filter((name, n) => paid.indexOf(name) < n),
    "paid twice",
  ).toEqual([]);
  expect(paid.length).toBeGreaterThan(10);
  // Only a resync can bring in a payment whose payout this history refused, or had closed in its backup.
  const namesOf = (fits) => new Set(world.outputs.filter(fits).map(nameOf));
  const approved = namesOf(({ outcome }) => outcome === "SufficientBalance");
  const covered = namesOf(({ action, code }) => action === "settle" || /^cover_/.test(code));
  const isOwed = (name) => covered.has(name) || (approved.has(name) && !closed.has(name));
  for (const ledger of LEDGERS) {
    const owed = world.payments().filter((each) => each.ledger === ledger && isOwed(nameOf(each)));
    const settled = FUNDS - totalOf(owed);
    expect(world.balance("alice", ledger), "not debited once").toEqual({ settled, reserved: 0n });
  }
  expect(world.alarms()).not.toContain("ledger_in_doubt");
  const recovery = await recoverPayouts(
    world.journals.journal("dispatcher", 0),
    world.surroundings.logger,
  );
  await recovery.catchUp();
  expect(recovery.keeper.save()).toEqual((await world.replay()).keeper.save());
}

test.each(SEEDS)(
  "seed %i restores backups of any age, and pays and debits each payout once",
  (seed) => simulate(seed),
);

test.each([
  [
    "what is approved again after a restore is not held back",
    "paid twice",
    [0, ["directory"]],
    () => vi.spyOn(RestoreCheck.prototype, "weigh").mockImplementation((input) => input),
  ],
  [
    "it acts before the scheduler has read the topics again",
    "not debited once",
    [0, ["database"]],
    () => {
      const { reach } = RestoreCheck.prototype;
      const offsets = { withdrawals: Infinity, settlements: Infinity };
      vi.spyOn(RestoreCheck.prototype, "reach").mockImplementation(function (place) {
        reach.call(this, { ...place, offsets });
      });
    },
  ],
  [
    "a bundle from before a restore is sent or split again",
    "paid twice",
    [15],
    () => tamper(BundleQueue, "annotate", (key, { isOutdated: _, ...change }) => [key, change]),
  ],
])("a planted bug is caught: %s", async (_, fault, [first, ways], plant) => {
  plant();
  await expectCaught((seed) => simulate(seed, ways), first, fault);
});
