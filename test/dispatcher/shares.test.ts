import { encodePayoutSteps, recoverPayouts } from "@earmark/dispatcher-journal";
import { expect, test } from "vitest";
import { settlement } from "../support/events.js";
import { payout } from "./support.js";
import { funded } from "./world.js";

const many = (prefix, count, fields = {}, ledger = "main") =>
  Array.from({ length: count }, (_, n) =>
    payout(`${prefix}${n}`, { alice: 1 }, fields, { ledger }),
  );
const ids = (events) => events.map(({ id }) => id);
/** They wait for a nonce that does not come. */
const stuck = (count, ledger = "main") =>
  many("stuck", count, {}, ledger).map((event, n) => ({
    ...event,
    payout: { ...event.payout, sender: "s", nonce: n + 1 },
  }));

test.each([
  ["count", { maxBacklog: 4 }],
  ["size", { maxBacklogBytes: 1200 }],
])("a ledger that fills the backlog by %s stops no other, and loses nothing", async (_, limit) => {
  const world = funded({ slotMs: 300 }, { ...limit, nonceGapMs: 600_000 });
  const first = world.startDispatcher();
  const [flood, quiet] = [stuck(30), many("quiet", 5, {}, "other")];
  world.send(...flood, quiet[0]);
  world.send({ type: "release", id: "stuck20" }, ...quiet.slice(1));
  await world.run(5000);
  expect(world.paidIds().sort()).toEqual(ids(quiet));
  expect((await world.replay()).dispatch.counts().queued).toBe(4);

  first.kill();
  world.startDispatcher();
  world.send({ type: "release", id: "stuck0" });
  await world.run(1000);
  world.startDispatcher({ settings: { ...world.settings, nonceGapMs: 0 } });
  await world.run(20_000);
  const wanted = ids(flood).filter((id) => id !== "stuck0" && id !== "stuck20");
  expect(world.paidIds().slice(5)).toEqual(wanted);
  expect((await world.replay()).keeper.read.behind).toEqual([]);
});

test("a ledger whose bundles hang keeps neither the queue nor the slots from another", async () => {
  const limits = { bundleSize: 1, maxOpenBundles: 4, maxInFlight: 2, maxVersions: 1000 };
  const world = funded({ isBank: true, slotMs: 200 }, limits);
  const submit = world.chain.submit.bind(world.chain);
  world.chain.submit = (bundle, now) =>
    bundle.ledger === "main" ? { state: "pending" } : submit(bundle, now);
  world.startDispatcher();
  world.send(...many("hung", 20));
  await world.run(1000);
  world.send(...many("quiet", 6, {}, "other"));
  await world.run(9000);
  expect(world.paidIds()).toEqual(ids(many("quiet", 6)));
  expect((await world.replay()).dispatch.openBundles()).toHaveLength(4);
});

test("ledgers are sent in turn, and one's ended bundles do not push out another's", async () => {
  const world = funded(
    { isBank: true, slotMs: 200 },
    { bundleSize: 1, maxInFlight: 1, keepBundles: 6 },
  );
  world.send(settlement("funds", { alice: 100 }, { ledger: "third" }));
  world.startDispatcher();
  world.send(...many("m", 12));
  while (world.submissions.length === 0) await world.run(20);
  world.send(...many("o", 2, {}, "other"), ...many("t", 2, {}, "third"));
  await world.run(12_000);
  expect(
    world
      .paidIds()
      .map(([letter]) => letter)
      .join(""),
  ).toMatch(/^m{1,3}otmotm+$/);
  const kept = (await world.replay()).dispatch
    .endedBundles()
    .map(({ contents }) => contents.ledger);
  expect(kept.sort()).toEqual(["main", "main", "other", "other", "third", "third"]);
});

test("approvals that the first release left unread for all ledgers are taken up", async () => {
  const world = funded({}, { maxBacklog: 2 });
  world.send(...many("a", 3), ...many("b", 3, {}, "other"));
  await world.run(100);
  const journal = world.journals.journal("dispatcher", 0);
  const { keeper, head } = await recoverPayouts(journal, world.surroundings.logger);
  const started = { type: "Started", rules: 1, origin: "0".repeat(16), rail: "chain" };
  const answers = await world.journals.journal("scheduler", 0).latest();
  const inputs = [
    { ...started, settings: world.settings },
    { ...keeper.read, answers, inputs: "w and s on memory" },
  ];
  await journal.append(head, encodePayoutSteps(inputs.map((input) => keeper.fold(input, 0))));
  world.startDispatcher();
  await world.run(15_000);
  expect(world.paidIds().sort()).toEqual(ids([...many("a", 3), ...many("b", 3)]));
});
