import { describe, expect, test } from "vitest";
import {
  at,
  commit,
  EVERY_RULES,
  hold,
  release,
  settle,
  sinceRules2,
  withdraw,
} from "./support.js";

describe.each(EVERY_RULES)("under rules $rules, a settlement", ({ given, withSettings }) => {
  test("reports each account that it touched, and leaves no state on idle ones", () => {
    const scenario = given(
      settle(1, { a: 10n, b: 10n, idle: 1n }),
      withdraw("w", 2, { b: 4n }),
      withdraw("x", 3, { a: 1n }),
    );
    expect(
      scenario.when(settle(2, { a: { balance: 7n } })).of("BalancesChanged")[0].balances,
    ).toEqual([
      { account: "a", delta: -3n, cleared: 0n, settled: 7n, reserved: 1n },
      { account: "b", delta: 0n, cleared: 4n, settled: 10n, reserved: 0n },
    ]);
    expect(scenario.book.counts).toMatchObject({ trackedAccounts: 1, reservations: 1 });
  });

  test("that states covers clears only that", () => {
    given(
      settle(1, { a: 10n }),
      withdraw("1", 2, { a: 1n }),
      withdraw("2", 2, { a: 2n }),
      withdraw("3", 1, { a: 4n }),
    )
      .when(settle(2, {}, { covers: {} }))
      .expectBalance("a", 10n, 7n)
      .when(settle(3, {}, { covers: { through: 1, ids: ["2", "3", "2"] } }))
      .expect("settlement 3 applied", "2 settle done", "3 settle done")
      .expectBalance("a", 10n, 1n);
  });

  test("does not clear what it is itself about to approve", () => {
    given(settle(1), withdraw("w", 2, { a: 5n }))
      .when(settle(2, { a: 5n }))
      .expectBalance("a", 5n, 5n);
  });

  test("that is not above the settled version is recorded and not applied", () => {
    given(settle(5, { a: 1n }))
      .when(settle(5, { a: 1n }), settle(4, { a: 1n }))
      .expect("settlement 5 stale", "settlement 4 stale", sinceRules2("doubt: conflict"))
      .expectBalance("a", 1n, 0n);
  });

  test("with an id applies once, leaves the version alone, and covers nothing unasked", () => {
    const scenario = given(settle(1, { a: 5n }), withdraw("s", 1, { a: 1n }))
      .when(settle("s", { a: 2n }), settle("s", { a: 2n }), settle("s", { a: 3n }))
      .expect(
        "settlement s applied",
        "settlement s duplicate",
        "rejected id_conflict",
        sinceRules2("doubt: rejected"),
      )
      .expectBalance("a", 7n, 1n);
    expect(scenario.book.settledVersion("main")).toBe(1);
  });

  test("keeps its id however many withdrawals follow", () => {
    withSettings({ idWindow: 2 })
      .given(
        settle("s", { a: 2n }),
        ...["1", "2", "3", "4"].map((id) => withdraw(id, null, { b: 1n })),
      )
      .when(settle("s", { a: 2n }))
      .expect("settlement s duplicate");
  });

  test("is believed, with an alarm, below zero or below what is reserved", () => {
    const scenario = given(settle(1, { a: 10n }), withdraw("w", 5, { a: 8n }))
      .when(settle(2, { a: -5n, b: -1n }))
      .expect("settlement 2 applied", "alarm below_reserved a", "alarm negative_balance b")
      .expectBalance("a", 5n, 8n);
    expect(scenario.of("Alarm").map(({ shortfall }) => shortfall)).toEqual([3n, 1n]);
  });

  test("raises an alarm for a covered id that holds nothing", () => {
    given(
      settle(1, { a: 10n }),
      hold("old", { a: 1n }, 5),
      hold("freed", { a: 1n }),
      release("freed"),
      withdraw("big", 9, { a: 99n }),
      at(6),
    )
      .when(settle("s", {}, { covers: { ids: ["nobody", "big", "old", "freed"] } }))
      .expect(
        "settlement s applied",
        "alarm cover_unknown nobody",
        "alarm cover_waiting big",
        "alarm cover_expired old",
        "alarm cover_not_reserved freed",
        sinceRules2("big covered"),
      );
  });

  test("may cover part of a hold, whose rest stays reserved", () => {
    const paid = (id, amount) =>
      settle(id, { a: -amount }, { covers: { amounts: [{ id: "h", account: "a", amount }] } });
    const scenario = given(settle(1, { a: 100n }), hold("h", { a: 50n }), commit("h"))
      .when(paid("1", 20n))
      .expectBalance("a", 80n, 30n)
      .when(paid("2", 31n))
      .expect("settlement 2 applied", "alarm cover_exceeded h", "h settle done")
      .expectBalance("a", 49n, 0n);
    expect(scenario.book.standing("main", "h")).toBe("settled");
  });

  test("cuts its report of many accounts into pieces", () => {
    const many = Object.fromEntries(Array.from({ length: 2500 }, (_, n) => [`a${n}`, 1n]));
    expect(
      given(settle(1, many))
        .of("BalancesChanged")
        .map(({ balances }) => balances.length),
    ).toEqual([1000, 1000, 500]);
  });
});

describe.each(EVERY_RULES)(
  "under rules $rules, a settlement with previous",
  ({ given, withSettings }) => {
    const link = (version, previous, delta = 1n) =>
      settle(version, { a: delta }, { previous, covers: {} });

    test("is parked until the ledger gets there, however often it is sent", () => {
      given(settle(1))
        .when(link(7, 3), link(3, 2), link(3, 2))
        .expect("settlement 7 parked", "settlement 3 parked", "settlement 3 parked")
        .expectBalance("a", 0n, 0n)
        .when(link(2, 1))
        .expect("settlement 2 applied", "settlement 3 applied", "settlement 7 applied")
        .expectBalance("a", 3n, 0n);
    });

    test("raises an alarm when it can never apply", () => {
      const scenario = given(settle(5))
        .when(link(7, 4))
        .expect(
          "settlement 7 parked",
          "alarm settlement_unreachable 7",
          sinceRules2("doubt: conflict"),
        )
        .when(settle(8))
        .expect(
          "settlement 8 applied",
          "settlement 7 stale",
          "alarm settlement_overtaken 7",
          sinceRules2("doubt: overtaken"),
        );
      expect(scenario.book.counts.parked).toBe(0);
    });

    test("is rejected past the limit, which never keeps out the one that is next", () => {
      withSettings({ maxParked: 1 })
        .given(settle(1), link(3, 2))
        .when(link(4, 3), link(2, 1), link(4, 3))
        .expect(
          "rejected too_many_parked",
          sinceRules2("doubt: rejected"),
          "settlement 2 applied",
          "settlement 3 applied",
          "settlement 4 applied",
          sinceRules2("doubt ended"),
        );
    });

    test("is the only kind that strict settlements take, but for a ledger's first", () => {
      const first = settle(1, {}, { covers: {} });
      withSettings({ strictSettlements: true })
        .when(
          settle(1),
          first,
          first,
          { ...link(2, 1), previous: null },
          { ...link(2, 1), covers: null },
          link(2, 1),
          settle("s"),
        )
        .expect(
          "rejected not_strict",
          sinceRules2("doubt: rejected"),
          "settlement 1 applied",
          sinceRules2("doubt ended"),
          "settlement 1 stale",
          "rejected not_strict",
          sinceRules2("doubt: rejected"),
          "rejected not_strict",
          "settlement 2 applied",
          sinceRules2("doubt ended"),
          "settlement s applied",
        );
    });
  },
);

describe.each(EVERY_RULES)(
  "under rules $rules, a settlement in parts",
  ({ given, withSettings }) => {
    const part = (key, index, changes, ids = []) =>
      settle(key, changes, { part: { index, count: 2 }, covers: { ids } });

    test.each([2, "s"])("is applied whole and once, in any order and with repeats: %s", (key) => {
      const parts = [
        part(key, 1, { b: 2n }, ["h"]),
        part(key, 1, { b: 2n }, ["h"]),
        part(key, 0, { a: -1n }),
      ];
      given(settle(1, { a: 1n }), hold("h", { a: 1n }))
        .when(parts[0], parts[1])
        .expectBalance("b", 0n, 0n)
        .when(parts[2])
        .expect(`settlement ${key} applied`, "h settle done")
        .when(...parts)
        .expectBalance("a", 0n, 0n)
        .expectBalance("b", 2n, 0n);
    });

    test("pushes abandoned parts out rather than be kept out", () => {
      withSettings({ maxSettlementItems: 3 })
        .given(part(1, 0, { x: 1n, y: 1n }))
        .when(part(2, 0, { a: 1n, b: 1n }), part(2, 1, { c: 1n }))
        .expect(
          "alarm parts_dropped 1",
          sinceRules2("doubt: parts_dropped"),
          "settlement 2 partial",
          "settlement 2 applied",
        )
        .when(part(3, 0, { a: 1n, b: 1n }), part(3, 1, { c: 1n, d: 1n }))
        .expect(
          "settlement 3 partial",
          "rejected settlement_too_large",
          sinceRules2("doubt: rejected"),
        )
        .expectBalance("a", 1n, 0n);
    });
  },
);
