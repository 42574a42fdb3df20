import { describe, expect, test } from "vitest";
import {
  at,
  block,
  failingClosed,
  given,
  hold,
  inParts,
  resync,
  settle,
  unreadable,
  withdraw,
} from "./support.js";

const funds = block(10, { a: 100n, b: 50n }, { previous: null });

describe("a resync", () => {
  test("sets the balances that it names, and the version, even to a lower one", () => {
    given(funds)
      .when(resync("r", 1, { a: 30n }), block(2, { a: 1n }))
      .expect("resync r applied", "settlement 2 applied")
      .expectBalance("a", 31n, 0n)
      .expectBalance("b", 50n, 0n);
  });

  test("leaves the version alone if it has none", () => {
    expect(given(funds, resync("r", null, { a: 1n })).book.settledVersion("main")).toBe(10);
  });

  test("with whole makes every other account 0, and reports each", () => {
    const scenario = given(funds, block(11, { c: -1n })).when(
      resync("r", 11, { b: 30n }, { whole: true }),
    );
    const [{ balances }] = scenario.of("BalancesChanged");
    expect(balances.map(({ account, delta, settled }) => [account, delta, settled])).toEqual([
      ["b", -20n, 30n],
      ["a", -100n, 0n],
      ["c", 1n, 0n],
    ]);
  });

  test("ends every doubt, and only then are the waiting judged", () => {
    failingClosed({ maxGapMs: 5 })
      .given(funds, withdraw("w", 11, { a: 120n }), block(10), block(13), unreadable(), at(9))
      .expectDoubts("conflict", "rejected", "gap")
      .when(resync("r", 11, { a: 120n }))
      .expect("settlement 13 stale", "resync r applied", "doubt ended", "w approved");
  });

  test("drops what is parked, and the parts that have come", () => {
    const parts = inParts(block(12, { a: 1n, b: 1n }));
    const scenario = given(funds, block(13, { a: 1n }), parts[0], resync("r", 11))
      .when(parts[1])
      .expect("settlement 12 partial")
      .when(parts[0])
      .expect("settlement 12 applied");
    expect(scenario.book.counts.parked).toBe(0);
  });

  test("applies once by its id, and its repeat ends no later doubt", () => {
    const first = resync("r", 10, { a: 30n });
    given(funds, first, block(11, { a: 1n }), block(11))
      .when(first)
      .expect("resync r duplicate")
      .expectBalance("a", 31n, 0n)
      .expectDoubts("conflict");
  });

  test.each([
    ["balance", resync("r", 10, { a: 2n })],
    ["version", resync("r", 9, { a: 1n })],
    ["reach", resync("r", 10, { a: 1n }, { whole: true })],
    ["kind", settle("r", { a: { balance: 1n } }, { covers: {} })],
  ])("with its id and another %s is rejected, which causes doubt", (_, other) => {
    given(funds, resync("r", 10, { a: 1n }))
      .when(other)
      .expect("rejected id_conflict", "doubt: rejected");
  });

  test("in parts does nothing until the last has come", () => {
    const parts = inParts(resync("r", 1, { a: 1n, c: 2n }, { whole: true }));
    given(funds, unreadable())
      .when(parts[1])
      .expect("resync r partial")
      .expectBalance("b", 50n, 0n)
      .when(parts[0])
      .expect("resync r applied", "doubt ended")
      .expectBalance("b", 0n, 0n)
      .expectBalance("c", 2n, 0n);
  });

  test("that is begun again with other balances is not mixed with its first parts", () => {
    const first = inParts(resync("r", 1, { a: 1n, b: 1n, c: 1n }));
    given(funds, first[0], first[2])
      .when(...inParts(resync("r", 1, { a: 2n, b: 2n, c: 2n })))
      .expectBalance("c", 2n, 0n)
      .expectDoubts();
  });

  test("raises the usual alarm for a balance below what is reserved", () => {
    given(funds, withdraw("w", 10, { b: 50n }))
      .when(resync("r", 10, {}, { whole: true }))
      .expect("resync r applied", "alarm below_reserved b");
  });
});

describe("a resync frees no reservation", () => {
  const reservations = [
    withdraw("numbered", 10, { a: 1n }),
    withdraw("unnumbered", null, { a: 2n }),
    hold("held", { a: 4n }),
  ];
  const through = (version, previous) =>
    block(version, {}, { previous, covers: { through: version } });

  test("by its own version, with or without covers", () => {
    given(
      funds,
      ...reservations,
      resync("r", 99),
      resync("s", 99, {}, { covers: {} }),
    ).expectBalance("a", 100n, 7n);
  });

  test("but those that it names", () => {
    given(funds, ...reservations)
      .when(resync("r", 1, {}, { covers: { ids: ["held"], through: 9 } }))
      .expectBalance("a", 100n, 3n);
    given(funds, ...reservations)
      .when(resync("r", 1, {}, { covers: { through: 10 } }))
      .expectBalance("a", 100n, 4n);
  });

  test("when the new numbering later passes its version", () => {
    given(funds, ...reservations, resync("r", 1), withdraw("new", 1, { a: 8n }))
      .when(through(20, 1))
      .expectBalance("a", 100n, 7n)
      .when(settle("paid", {}, { covers: { ids: ["numbered", "unnumbered"] } }))
      .expectBalance("a", 100n, 4n);
  });

  test("that was still waiting then", () => {
    given(funds, withdraw("w", 11, { a: 200n }), resync("r", 1))
      .when(block(2, { a: 100n }), through(20, 2))
      .expect("settlement 2 applied", "w approved", "settlement 20 applied")
      .expectBalance("a", 200n, 200n);
  });
});

describe("after a resync", () => {
  test("a settlement that it skipped causes doubt, and a repeat of one applied does not", () => {
    given(funds, resync("r", 12))
      .when(funds, block(11))
      .expect("settlement 10 stale", "settlement 11 stale", "doubt: conflict");
  });

  test("a version that it took back can be applied anew, and is the one compared", () => {
    given(funds, block(11, { a: 1n }), resync("r", 10), block(11, { a: 2n }))
      .when(block(11, { a: 2n }))
      .expectDoubts()
      .when(block(11, { a: 1n }))
      .expectDoubts("conflict");
  });

  test("a settlement with an id is credited again only if its version was taken back", () => {
    const deposit = (version) => block(version, { a: 5n }, { id: "deposit" });
    given(funds, deposit(11), resync("r", 10, { a: 100n }), deposit(11)).expectBalance(
      "a",
      105n,
      0n,
    );
    given(funds, deposit(11), resync("r", 11, { a: 105n }), deposit(12)).expectBalance(
      "a",
      105n,
      0n,
    );
  });

  test("an account's revisions count from the one that it gave, or anew", () => {
    const row = (balance, revision) => ({ balance, revision });
    const rows = settle("old", { a: row(1n, 9), b: row(1n, 9), c: row(1n, 9) });
    const later = settle("new", { a: row(3n, 2), b: row(3n, 2), c: row(3n, 2) });
    given(rows, resync("r", null, { a: 2n, b: row(2n, 5) }), later)
      .expectBalance("a", 3n, 0n)
      .expectBalance("b", 2n, 0n)
      .expectBalance("c", 1n, 0n);
    given(rows, resync("r", null, {}, { whole: true }), later).expectBalance("c", 3n, 0n);
  });
});
