import { EventParser } from "@earmark/client/event-stream";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { grouped } from "../../packages/console/src/format.js";
import { Feed, MAX_ROWS } from "../../packages/console/src/live/feed.js";
import { amountScale, tickLabel, versionScale } from "../../packages/console/src/plot/scale.js";
import { href, parseRoute } from "../../packages/console/src/route.js";
import { milestonesOf } from "../../packages/console/src/views/milestones.js";
import { countdown } from "./support.js";

const SEEDED = { seed: 1 };
const anyAmount = fc
  .tuple(fc.bigInt(-(2n ** 256n), 2n ** 256n), fc.bigInt(0n, 256n))
  .map(([amount, shift]) => amount >> shift);

test("an amount keeps every digit", () => {
  expect(["0", "999", "-1000", "9007199254740993", "all"].map(grouped)).toEqual([
    "0",
    "999",
    "−1,000",
    "9,007,199,254,740,993",
    "all",
  ]);
});

test("any name survives a link", () => {
  const check = (ledger, id) => {
    const { hash } = new URL(href("withdrawal", { ledger, id }), "http://localhost/");
    const { view, query } = parseRoute(hash);
    expect([view, query.get("ledger"), query.get("id")]).toEqual(["withdrawal", ledger, id]);
  };
  check("a&id=b#c?d", " 100% +/../\n");
  fc.assert(fc.property(fc.string({ unit: "binary" }), fc.string(), check), SEEDED);
});

test("the event stream reads the same wherever it is cut", () => {
  const text =
    ":\n\nid: a\n\nid: b\r\ndata: x\r\ndata:  y\r\n\r\nevent: problem\ndata: {}\n\nid: cut";
  for (let cut = 0; cut <= text.length; cut++) {
    const parser = new EventParser();
    expect([...parser.push(text.slice(0, cut)), ...parser.push(text.slice(cut))]).toEqual([
      { name: "message", id: "a", data: null },
      { name: "message", id: "b", data: "x\n y" },
      { name: "problem", id: null, data: "{}" },
    ]);
  }
});

describe("the feed", () => {
  const decision = (sequence) => ({
    sequence,
    outcome: "SufficientBalance",
    decidedAt: new Date(sequence * 100).toISOString(),
  });
  const history = (from) => countdown(from, 1).map(decision);
  const feedOf = (...sequences) => {
    const feed = new Feed();
    for (const sequence of sequences) feed.add(decision(sequence));
    return feed;
  };
  const shown = (feed) => feed.latest().map(({ sequence }) => sequence);

  test("drops repeats, and counts what it never got", () => {
    const feed = feedOf(5, 6, 6, 5, 9);
    expect([shown(feed), feed.missed]).toEqual([[9, 6, 5], 2]);
  });

  test("keeps only the latest, and the last minute's counts", () => {
    const feed = feedOf(...countdown(5009, 1).reverse());
    expect(shown(feed)).toEqual(countdown(5009, 5010 - MAX_ROWS));
    expect(feed.pulse(500_900).map((beat) => beat.SufficientBalance)).toEqual(Array(60).fill(10));
    expect(feed.pulse(100_000).filter(Boolean)).toEqual([]);
  });

  test("takes history only once it reaches the stream", () => {
    const feed = feedOf(5, 6);
    expect(feed.addHistory(history(3), true)).toBe(false);
    expect(feed.addHistory(history(6), false)).toBe(true);
    expect(shown(feed)).toEqual(countdown(6, 1));
    expect(feedOf().addHistory(history(3), false)).toBe(false);
    expect(feedOf(1).addHistory([], true)).toBe(true);
    expect(feedOf(5).addHistory([decision(2000)], true)).toBe(true);
  });
});

describe("the plot", () => {
  test("fits amounts of any size and sign between a few round ticks", () => {
    const check = (amounts) => {
      const { ticks, place } = amountScale(amounts);
      expect(ticks).toContain(0n);
      expect(ticks.length).toBeLessThanOrEqual(7);
      expect([place(ticks[0]), place(ticks.at(-1))]).toEqual([0, 1]);
      for (const amount of amounts) expect(ticks[0] <= amount && amount <= ticks.at(-1)).toBe(true);
    };
    check([0n]);
    fc.assert(fc.property(fc.array(anyAmount), check), SEEDED);
  });

  test("labels ticks exactly", () => {
    const inCents = [0n, -5n, 150n, 150_000n].map((tick) => tickLabel(tick, { decimals: 2 }));
    expect(inCents).toEqual(["0", "−0.05", "1.5", "1.5k"]);
    expect([0n, -500n, 1_500_000n, 20n * 10n ** 60n].map(tickLabel)).toEqual([
      "0",
      "−500",
      "1.5M",
      "20×10⁶⁰",
    ]);
  });

  test("spreads a version's changes across it, and copes with none and with huge ones", () => {
    const scale = (...versions) =>
      versionScale(
        versions.map((version) => ({ version })),
        5,
      );
    expect(scale(null, 7, 7, 9).places).toEqual([0, 0.25, 0.375, 0.75]);
    expect(scale(null, null)).toEqual({ places: [0, 0.5], ticks: [] });
    const huge = scale(0, 2 ** 53 - 2);
    expect(huge.ticks).toHaveLength(5);
    expect(huge.places[1]).toBeLessThan(0.99);
  });

  test("goes on to the right when a resync takes the version back", () => {
    const points = [1, 2, 3, 2, 2, 3].map((version) => ({ version }));
    const { places, ticks } = versionScale(points, 5);
    expect(places).toEqual([0, 0.2, 0.4, 0.6, 0.7, 0.8]);
    expect(ticks.map(({ version }) => version)).toEqual([1, 2, 3, 2, 3]);
  });
});

describe("a payout's way", () => {
  const way = (state, stages) =>
    milestonesOf({
      decision: { outcome: "SufficientBalance", payout: {}, decidedAt: "t" },
      reservation: { state, endedBy: null },
      payout: stages.split(" ").map((stage) => ({ stage, at: "t" })),
    })
      .filter((each) => each.state !== "ahead")
      .at(-1);

  test.each([
    ["live", "pending", "In the pool", "underway"],
    ["committed", "pending bundled submitted requeued submitted", "Submitted", "underway"],
    ["committed", "pending bundled submitted unknown alarm", "Outcome unknown", "doubtful"],
    ["committed", "pending bundled submitted unknown accumulated paid", "Paid", "underway"],
    ["settled", "pending bundled submitted guaranteed paid", "Settled", "done"],
    ["settled", "pending bundled submitted charged", "Charged, not paid", "failed"],
    ["aborted", "pending bundled submitted failed releasing released", "Not paid", "failed"],
    ["expired", "queued released", "Expired", "failed"],
  ])("a %s hold after %s stands at %s", (state, stages, label, how) => {
    expect(way(state, stages)).toMatchObject({ label, state: how });
  });
});
