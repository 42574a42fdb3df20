import { describe, expect, test } from "vitest";
import { block, inParts, release, sent, withdraw, withSettings } from "./support.js";

const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const [LOUD, QUIET] = ["loud", "quiet"].map((name) => ({ name, ownOnly: false }));

/** Who fills a limit: its token, and the ledger of its nth event. */
const NEIGHBOURS = [
  { who: "a ledger", token: null, ledgerOf: () => "loud" },
  { who: "a ledger of the same token", token: QUIET, ledgerOf: () => "loud" },
  { who: "a token that invents ledgers", token: LOUD, ledgerOf: (index) => `invented ${index}` },
];

const accounts = (count) => Object.fromEntries(times(count, (index) => [`a${index}`, 1n]));

describe.each(NEIGHBOURS)("beside $who", ({ token, ledgerOf }) => {
  const own = (event) => sent(token && QUIET, event);
  const crowded = (settings, make) =>
    withSettings({ failClosed: true, ...settings }).given(
      ...times(40, (index) => sent(token, { ...make(index), ledger: ledgerOf(index) })),
    );

  test("a withdrawal may still wait", () => {
    const scenario = crowded({ maxWaiting: 12 }, (index) => withdraw(`w${index}`, 1, { a: 1n }));
    expect(scenario.book.counts.waiting).toBe(token === LOUD ? 16 : 12);
    scenario
      .when(...["a", "b", "c"].map((id) => own(withdraw(id, 1, { a: 1n }))))
      .expect("a waiting", "b waiting", "c waiting");
  });

  test.each([{ maxParked: 12 }, { maxSettlementItems: 12 }])(
    "a settlement is still parked, with %j",
    (limit) => {
      crowded(limit, (index) => block(index + 2, { a: 1n }))
        .when(own(block(2, accounts(3))), own(block(1)))
        .expect("settlement 2 parked", "settlement 1 applied", "settlement 2 applied");
    },
  );

  test.each([{ maxParked: 12 }, { maxSettlementItems: 12 }])(
    "a settlement keeps its parts, with %j",
    (limit) => {
      const parts = inParts(block(1, accounts(12))).map(own);
      const abandoned = (index) =>
        sent(token, { ...inParts(block(index + 1, accounts(2)))[0], ledger: ledgerOf(index) });
      const scenario = withSettings({ failClosed: true, ...limit }).given(
        ...parts.slice(0, 6),
        ...times(40, abandoned),
        ...parts.slice(6, 11),
      );
      expect(scenario.of("Alarm").map(({ code }) => code)).toContain("parts_dropped");
      expect(scenario.of("Alarm").filter(({ ledger }) => ledger === "main")).toEqual([]);
      scenario.when(parts[11]).expect("settlement 1 applied");
    },
  );
});

test("a place that is given back can be taken again", () => {
  const wait = (id) => sent(LOUD, withdraw(id, 1, { a: 1n }));
  withSettings({ maxWaiting: 1 })
    .when(wait("a"), wait("b"), release("a"), wait("b"))
    .expect("a waiting", "rejected too_many_waiting", "a released", "a release done", "b waiting");
});

test("parts are bounded in all: whoever holds most gives way, even to its own cost", () => {
  const start = (ledger, count) =>
    inParts(block(1, accounts(5), { ledger })).filter((_, index) => index < count);
  withSettings({ maxSettlementItems: 4 })
    .given(...start("big", 4), ...start("b", 2), ...start("c", 2))
    .when(...start("d", 1))
    .expect("alarm parts_dropped 1", "doubt: parts_dropped", "settlement 1 partial")
    .given(...start("e", 3).slice(0, 2), ...start("f", 1))
    .when(start("e", 3)[2])
    .expect("rejected too_many_parked", "doubt: rejected");
});

test("under the first rules, each limit is first come, first served", () => {
  const loud = { ledger: "loud" };
  withSettings({ rules: 1, maxWaiting: 1, maxParked: 1 })
    .given(withdraw("w", 1, { a: 1n }, loud), block(2, {}, loud), inParts(block(1, accounts(2)))[0])
    .when(withdraw("w", 1, { a: 1n }), block(2), inParts(block(5, accounts(2), loud))[0])
    .expect(
      "rejected too_many_waiting",
      "rejected too_many_parked",
      "alarm parts_dropped 1",
      "settlement 5 partial",
    );
});
