import { resetNonce, resolveBundle } from "@earmark/dispatcher";
import {
  encodePayoutSteps,
  PayoutKeeper,
  payoutStepsIn,
  recoverPayouts,
} from "@earmark/dispatcher-journal";
import { BadEntry } from "@earmark/journal";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { settlement } from "../support/events.js";
import { expectCaught, PLANTED } from "./planted.js";
import { payout, totalOf } from "./support.js";
import { FUNDS, LEDGERS, SEEDS, TYPO, traffic } from "./traffic.js";
import { funded, World } from "./world.js";

const DAY_MS = 86_400_000;

/** Halts ledgers, and ends that by the rejected settlement or by a true resync. Pauses the rail, and sets the clocks. */
function upsets(world) {
  const halted = new Map();
  const jump = () => [-DAY_MS, -40_000, 0, 0, 40_000, DAY_MS][Math.floor(world.random() * 6)];
  const end = (ledger) => {
    const paid = world.payments().filter((each) => each.ledger === ledger);
    const undebited = paid.filter(({ id }) => world.hold(id, ledger).state === "committed");
    if (world.random() < 0.3) halted.get(ledger)();
    else
      world.resync(
        FUNDS - totalOf(paid),
        undebited.map(({ id }) => id),
        ledger,
      );
    halted.delete(ledger);
  };
  return {
    halts: 0,
    next() {
      for (const ledger of LEDGERS) {
        if (world.random() > (halted.has(ledger) ? 0.25 : 0.04)) continue;
        if (halted.has(ledger)) end(ledger);
        else {
          halted.set(ledger, world.halt(ledger));
          this.halts++;
        }
      }
      if (world.random() < (world.pauses.length > 0 ? 0.2 : 0.04)) {
        const ledger = [null, ...LEDGERS][Math.floor(world.random() * 3)];
        world.pauses =
          world.random() < 0.7 && world.pauses.length > 0 ? [] : [{ ledger, cause: "empty" }];
      }
      if (world.random() < 0.08) world.skewMs.wall = jump();
      if (world.random() < 0.03) world.stepLog(jump() - world.skewMs.log);
    },
    end() {
      for (const ledger of halted.keys()) end(ledger);
      world.skewMs.wall = 0;
      world.pauses = [];
    },
  };
}

function checkNothingStartsInDoubt(facts) {
  const halted = new Map();
  for (const fact of facts) {
    if (fact.type === "LedgerHalted") halted.set(fact.ledger, fact.halted);
    const isStart =
      fact.state === "preparing" || (fact.state === "submitted" && fact.version === 1);
    if (halted.get(fact.ledger)) expect(isStart || fact.reason === "pool_expired").toBe(false);
    expect(fact.reason).not.toBe("insufficient_funds");
  }
}

function checkNothingMovesInPause(facts) {
  const paused = new Set();
  for (const { type, code, ledger, state, message, reason } of facts) {
    if (code === "rail_paused") paused.add(ledger);
    if (type === "PauseEnded") paused.delete(ledger);
    if (!paused.has(ledger) && !paused.has("")) continue;
    const hasMoved = /^(preparing|submitted|unknown)$/.test(state) || /in time$/.test(message);
    expect(hasMoved || reason === "pool_expired", "moved in a pause").toBe(false);
  }
}

function checkNoTypoIsPaidAfterItsSender(world) {
  const firsts = new Map();
  for (const { ledger, sender, nonce } of world.payments()) {
    if (!firsts.has(ledger + sender)) firsts.set(ledger + sender, nonce);
    expect(nonce >= TYPO && firsts.get(ledger + sender) < TYPO, "paid a typo").toBe(false);
  }
}

/** What must hold at every instant: money that has left, or may yet, is reserved or debited. */
function checkNothingPaidIsFree(world) {
  for (const { ledger, id } of world.payments())
    expect(["committed", "settled"], id).toContain(world.hold(id, ledger).state);
}

function checkIndependence(world, submission) {
  const stateOf = ({ key }) => world.chain.status(key, world.clock.time).state;
  if (stateOf(submission) !== "absent") return;
  for (const { id } of submission.payouts)
    expect(world.hold(id, submission.ledger).state, id).toBe("committed");
  const claims = ({ payouts }, ...sets) =>
    payouts.flatMap((each) => [
      each.sender || each.id,
      ...sets.flatMap((set) => each.footprint?.[set] ?? []),
    ]);
  for (const other of world.submissions) {
    if (other.ledger !== submission.ledger || !/pending|guaranteed/.test(stateOf(other))) continue;
    for (const [a, b] of [
      [other, submission],
      [submission, other],
    ]) {
      const touched = claims(b, "nodeReads", "nodeWrites");
      expect(
        claims(a, "nodeWrites").filter((key) => touched.includes(key)),
        "in conflict",
      ).toEqual([]);
    }
  }
}

/** Returns the stages and reasons that it reached. */
async function simulate(seed) {
  const world = new World(
    seed,
    { lossRate: 0.35, lateRate: 0.3, failRate: 0.1, underpayRate: 0.2, isBank: seed % 4 === 3 },
    {
      bundleSize: 4,
      maxOpenBundles: 6,
      maxPending: 8,
      maxQueued: 3,
      maxPerSender: 3,
      maxBacklog: seed % 2 ? 12 : 1000,
      ttlMs: 60_000,
    },
  );
  world.onSubmit = (submission) => {
    try {
      checkIndependence(world, submission);
    } catch (error) {
      world.errors.push(error);
    }
  };
  Object.assign(world.faults, { lose: 0.15, delay: 0.02, stale: 0.25, throttle: 0.01 });
  for (const ledger of LEDGERS) world.send(settlement("funds", { alice: FUNDS }, { ledger }));
  world.tellsNonces = seed % 2 === 1;
  const sendSome = traffic(world);
  const upset = upsets(world);
  let dispatcher = world.startDispatcher();
  const zombies = [];
  for (let second = 0; second < 80; second++) {
    if (second < 45) sendSome();
    upset.next();
    if (second % 16 === 15) {
      // By a look at the rail that is out of date at once, and now and then twice.
      const whose = { ledger: LEDGERS[second % 3 ? 0 : 1], sender: `s${second % 5}` };
      const reset = { ...whose, next: world.nextNonce(whose.ledger, whose.sender), note: "" };
      for (let times = world.random() < 0.5 ? 2 : 1; times > 0; times--)
        await resetNonce(world.journals, world.surroundings, reset);
    }
    const dice = world.random();
    if (dice < 0.12) {
      for (const zombie of zombies.splice(0, zombies.length - 1)) zombie.kill();
      if (dice < 0.03) {
        dispatcher.pause(25_000);
        zombies.push(dispatcher);
      } else dispatcher.kill();
      dispatcher = world.startDispatcher(dice < 0.06 ? { bootedAt: world.clock.time } : {});
    }
    if (world.random() < (world.isRailDown ? 0.06 : 0.02)) world.isRailDown = !world.isRailDown;
    await world.run(1000);
    checkNothingPaidIsFree(world);
  }

  upset.end();
  // One world in four loses its rail for good.
  world.isRailDown = seed % 4 === 2;
  Object.assign(world.faults, { lose: 0, delay: 0, stale: 0, throttle: 0 });
  for (const zombie of zombies) zombie.kill();
  const isOver = async () => {
    const { dispatch, keeper } = await world.replay();
    const { backlog, queued, pending, releasing } = dispatch.counts();
    const isStuck = (bundle) =>
      world.isRailDown && (bundle.state === "unknown" || !bundle.wasSubmitted);
    const isRead = keeper.read.behind.length === 0;
    return (
      isRead &&
      backlog + queued + pending + releasing === 0 &&
      dispatch.openBundles().every(isStuck)
    );
  };
  for (let round = 0; round < 30 && (round === 0 || !(await isOver())); round++)
    await world.run(30_000);
  dispatcher.kill();
  await world.run(1000);

  const { dispatch, keeper, events, facts, alarms } = await world.replay();
  checkNothingStartsInDoubt(facts);
  checkNothingMovesInPause(facts);
  checkNoTypoIsPaidAfterItsSender(world);
  const open = new Map(
    dispatch
      .openBundles()
      .flatMap(({ state, wasSubmitted, contents: { ledger, payouts } }) =>
        payouts.map(({ id }) => [ledger + id, wasSubmitted ? state : "unsent"]),
      ),
  );
  if (!world.isRailDown) expect(open.size).toBe(0);
  const payments = world.payments();
  const approvals = world.outputs.filter(({ outcome }) => outcome === "SufficientBalance");
  expect(approvals.length).toBeGreaterThan(15);
  for (const { ledger, id } of approvals) {
    const times = payments.filter((each) => each.ledger === ledger && each.id === id).length;
    const end = `paid ${times}, ${world.hold(id, ledger)?.state} ${open.get(ledger + id) ?? ""}`;
    expect(end, id).toMatch(
      /^paid (1, settled |0, (released|expired|aborted) |[01], committed unknown|1, settled unknown|0, committed unsent)$/,
    );
  }
  for (const ledger of LEDGERS) {
    const ours = payments.filter((each) => each.ledger === ledger);
    const known = ours.filter(({ id }) => world.hold(id, ledger).state === "settled");
    expect(FUNDS - world.balance("alice", ledger).settled).toBe(totalOf(known));
    for (const [sender, list] of Object.entries(groupBySender(ours)))
      expect(list, sender).toEqual([...new Set(list)].sort((a, b) => a - b));
  }
  // A debit that a resync overtook covers holds that are gone already.
  const told = world.alarms().filter((code) => !/doubt_ended|cover_not_reserved/.test(code));
  expect(told).toEqual(Array(upset.halts).fill("ledger_in_doubt"));
  expect(alarms.filter((code) => !/bundle_unknown|resync_unclear|rail_paused/.test(code))).toEqual(
    [],
  );

  const journal = world.journals.journal("dispatcher", 0);
  const recovery = await recoverPayouts(journal, world.surroundings.logger);
  await recovery.catchUp();
  expect(recovery.snapshotBytes).toBeGreaterThan(0);
  expect(recovery.keeper.save()).toEqual(keeper.save());
  const splits = facts.some(({ message }) => message?.includes("split in two")) ? ["split"] : [];
  return [...events.flatMap(({ stage, details }) => [stage, details.reason]), ...alarms, ...splits];
}

describe("under crashes, zombies, doubt, pauses, resets, clock jumps, lost replies, and late, repeated and reordered signals", () => {
  const stages = new Set();

  test.each(SEEDS)("seed %i pays each payout once, releases it, or flags it", async (seed) => {
    for (const stage of await simulate(seed)) stages.add(stage);
  });

  test("the seeds reach every stage between them", () => {
    const expected =
      "backlog queued paid released requeued cancelling unknown failed finalized resynced split nonce_too_high rail_paused";
    expect([...stages]).toEqual(expect.arrayContaining(expected.split(" ")));
  });

  test.each(PLANTED)("a planted bug is caught: %s", async (_, fault, seed, plant) => {
    plant();
    onTestFinished(() => vi.restoreAllMocks());
    await expectCaught(simulate, seed, fault);
  });
});

function groupBySender(payments) {
  const nonces = {};
  for (const { sender, nonce } of payments)
    if (nonce !== null) nonces[sender] = [...(nonces[sender] ?? []), nonce];
  return nonces;
}

test("the rail pays and drops its reply, the dispatcher restarts, the deadline passes", async () => {
  const world = funded();
  const dispatcher = world.startDispatcher();
  world.onSubmit = dispatcher.kill;
  world.send(payout("a", { alice: 60 }, {}, { holdMs: 5000 }));
  for (let second = 0; second < 20; second++) {
    await world.run(1000);
    expect(world.balance("alice")).toEqual({ settled: 100n, reserved: 60n });
  }
  expect(world.paidIds()).toEqual(["a"]);
  world.startDispatcher();
  await world.run(5000);
  expect(world.paidIds()).toEqual(["a"]);
  expect(world.balance("alice")).toEqual({ settled: 40n, reserved: 0n });
});

test("a zombie's submission pays nothing once its bundle is dead and the funds are free", async () => {
  const world = funded({ lossRate: 1, isBank: true });
  world.startDispatcher();
  world.send(payout("a", { alice: 60 }));
  await world.run(20_000);
  expect(world.hold("a")).toMatchObject({
    state: "aborted",
    note: expect.stringMatching(/^bundle_dead: /),
  });
  expect(world.submissions.map(({ version }) => version)).toEqual([1, 2, 3]);
  const late = { ...world.submissions[0], version: 9, expiresAt: Infinity };
  expect(world.chain.submit(late, world.clock.time).state).toBe("dead");
});

test("a refused or rejected payout's nonce does not hold up the next", async () => {
  const world = funded({}, { nonceGapMs: 600_000 });
  world.startDispatcher();
  world.send(
    payout("last", { alice: 1 }, { sender: "s", nonce: 2 }),
    payout("refused", { alice: 500 }, { sender: "s", nonce: 0 }),
    payout("rejected", { alice: 1 }, { sender: "s", nonce: 1, feeRate: "1" }),
  );
  await world.run(6000);
  expect(world.paidIds()).toEqual(["last"]);
});

test("a payout that fails the final check is not paid, and its user reads why", async () => {
  const world = funded();
  world.send(payout("a", { alice: 60 }), settlement("loss", { alice: -50 }));
  world.startDispatcher();
  await world.run(6000);
  expect(world.submissions).toEqual([]);
  expect(world.hold("a").note).toMatch(/^insufficient_funds: /);
  expect(world.balance("alice")).toEqual({ settled: 50n, reserved: 0n });
});

test("a full backlog leaves approvals in the log, and loses none", async () => {
  const world = funded({}, { maxBacklog: 3, maxPending: 2, bundleSize: 2 });
  const ids = Array.from({ length: 20 }, (_, n) => `w${n}`);
  for (const id of ids) world.send(payout(id, { alice: 1 }));
  world.send({ type: "release", id: "w0" }, { type: "release", id: "w19" });
  world.isRailDown = true;
  world.startDispatcher();
  await world.run(2000);
  expect((await world.replay()).dispatch.counts()).toMatchObject({ pending: 2, backlog: 1 });
  world.isRailDown = false;
  await world.run(20_000);
  expect(world.paidIds().sort()).toEqual(ids.slice(1, -1).sort());
  expect(world.balance("alice")).toEqual({ settled: 82n, reserved: 0n });
});

test("many calls to the rail at once print no warning among the logs", async () => {
  const warnings = [];
  const hear = ({ name }) => warnings.push(name);
  process.on("warning", hear);
  onTestFinished(() => process.off("warning", hear));
  const world = funded({}, { bundleSize: 1 });
  for (let n = 0; n < 20; n++) world.send(payout(`w${n}`, { alice: 1 }));
  let calls = 0;
  world.railPatch.status = async (key, signal) => {
    // Those that look for a restore come first.
    if (world.submissions.length === 0) return world.chain.status(key, world.clock.time);
    calls++;
    return world.clock.sleep(60_000, signal);
  };
  world.startDispatcher();
  await world.run(30_000);
  expect([calls > 10, warnings]).toEqual([true, []]);
});

test("nothing is done on topics that the log's scheduler does not read", async () => {
  const world = funded();
  world.send(payout("a", { alice: 10 }));
  world.startDispatcher({ store: "new" });
  await world.run(6000);
  expect(world.hold("a")).toBeUndefined();
  Object.assign(world, { store: "new", topic: [], offset: 0 });
  world.startScheduler();
  await world.run(10_000);
  expect(world.paidIds()).toEqual(["a"]);
});

async function withUnknownBundle() {
  const world = funded({ lossRate: 1 });
  const dispatcher = world.startDispatcher();
  world.onSubmit = () => {
    world.isRailDown = true;
  };
  world.send(payout("a", { alice: 60 }));
  await world.run(30_000);
  const [{ key, state }] = (await world.replay()).dispatch.openBundles();
  expect([state, world.balance("alice").reserved]).toEqual(["unknown", 60n]);
  return { world, dispatcher, key };
}

test.each([
  ["paid", 40n],
  ["unpaid", 100n],
  [[{ id: "a", paid: true, debits: [{ account: "alice", amount: 55n }], reason: null }], 45n],
])("an operator resolves an unknown bundle, once: %#", async (outcome, settled) => {
  const { world, key } = await withUnknownBundle();
  const resolve = (word) =>
    resolveBundle(world.journals, world.surroundings, { key, outcome: word, note: "asked" });
  await expect(resolve([])).rejects.toThrow("the receipt does not fit");
  await resolve(outcome);
  await expect(resolve("paid")).rejects.toThrow("resolved already");
  await world.run(6000);
  expect(world.balance("alice")).toEqual({ settled, reserved: 0n });
});

test("another rail is not asked about bundles that it was never sent", async () => {
  const { world, dispatcher } = await withUnknownBundle();
  dispatcher.kill();
  world.isRailDown = false;
  world.startDispatcher({ railName: "elsewhere" });
  await expect(world.run(1000)).rejects.toThrow("--adopt-rail");
  world.errors = [];
  world.startDispatcher({ railName: "elsewhere", adoptRail: true });
  await world.run(2000);
  expect(world.hold("a").state).toBe("aborted");
});

test("a payout's story is told to its end, and replay finds a forged fact", async () => {
  const world = funded();
  world.startDispatcher();
  world.send(payout("a", { alice: 60 }));
  await world.run(6000);
  const { events } = await world.replay();
  expect(events.map(({ stage }) => stage).join(" ")).toBe(
    "pending bundled committed ready submitted guaranteed accumulated paid finalized",
  );
  expect(events.at(-2).sentence).toBe("The rail paid it, taking 60 from alice.");

  const journal = world.journals.journal("dispatcher", 0);
  const replayer = new PayoutKeeper(0);
  const forge = async () => {
    for await (const commit of journal.commits(journal.chain())) {
      const steps = payoutStepsIn(commit.payload);
      for (const fact of steps.flatMap(({ facts }) => facts))
        if (fact.stage === "paid") fact.debits[0].amount = 6n;
      replayer.replay(journal.name, { ...commit, payload: encodePayoutSteps(steps) });
    }
  };
  await expect(forge()).rejects.toThrow(BadEntry);
});
