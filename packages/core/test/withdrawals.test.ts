import { describe, expect, test } from "vitest";
import { amounts, at, given, hold, release, settle, withdraw, withSettings } from "./support.js";

describe("a withdrawal", () => {
  test("that is refused names the short account and what was available", () => {
    const [decision] = given(settle(1, { a: 10n, b: 7n }), withdraw("first", 1, { b: 2n }))
      .when(withdraw("w", 1, { a: 10n, b: 6n }, { metadata: { order: "7" }, createdAt: 1 }))
      .of("Decision");
    expect(decision).toMatchObject({
      outcome: "InsufficientBalance",
      sequence: 2,
      reserved: [],
      shortfall: { account: "b", requested: 6n, available: 5n, behind: null },
      metadata: { order: "7" },
      createdAt: 1,
    });
  });

  test("below the settled version was already executed", () => {
    const scenario = given(settle(5, { a: 10n }))
      .when(withdraw("w", 4, { a: 1n }))
      .expectBalance("a", 10n, 0n);
    expect(scenario.facts).toMatchObject([
      { outcome: "AlreadyExecuted", reason: "version_settled", original: null },
    ]);
  });

  test("sums an account that it names twice", () => {
    const twice = (id, amount) =>
      withdraw(
        id,
        null,
        {},
        { reservations: [...amounts({ a: amount }), ...amounts({ a: amount })] },
      );
    const scenario = given(settle(1, { a: 11n }))
      .when(twice("over", 6n), twice("fits", 5n))
      .expect("over insufficient_funds", "fits approved");
    expect(scenario.facts[1].reserved).toEqual(amounts({ a: 10n }));
  });

  test("waits at any version while the ledger has none, and without one is due at once", () => {
    given()
      .when(withdraw("v0", 0, { a: 1n }), withdraw("now", null, { b: 1n }))
      .expect("v0 waiting", "now insufficient_funds");
  });

  test("without a version counts as made at the settled one", () => {
    given(
      settle("funds", { a: 10n }),
      withdraw("before all", null, { a: 1n }),
      settle(7, {}, { covers: {} }),
    )
      .when(withdraw("at 7", null, { a: 2n }), settle(8, {}, { covers: { through: 0 } }))
      .expectBalance("a", 10n, 2n)
      .when(settle(9, {}, { covers: { through: 6 } }))
      .expectBalance("a", 10n, 2n)
      .when(settle(10, {}, { covers: { through: 7 } }))
      .expectBalance("a", 10n, 0n);
  });

  test("for all takes what is available, and a deposit does not open the account until it is cleared", () => {
    const scenario = given(settle(1, { a: 10n }), withdraw("some", 2, { a: 3n })).when(
      withdraw("all", 3, { a: "all" }),
    );
    expect(scenario.facts[0].reserved).toEqual(amounts({ a: 7n }));
    scenario
      .when(settle(2, { a: 100n }), withdraw("w", 2, { a: 1n }), withdraw("later", 4, { a: 1n }))
      .expect("settlement 2 applied", "w entire_balance_reserved", "later waiting")
      .when(settle(3, { a: -7n }))
      .expect("settlement 3 applied", "later approved");
  });

  test("in a batch is folded in order, at the batch's version", () => {
    const items = [withdraw("1", null, { a: 6n }), withdraw("2", null, { a: 6n })];
    given(settle(1, { a: 10n }))
      .when({ type: "batch", ledger: "main", version: 2, withdrawals: items })
      .expect("1 approved", "2 waiting");
  });

  test("stays within its ledger: accounts, ids, versions and sequence", () => {
    const other = { ledger: "other" };
    const scenario = given(
      settle(9, { a: 10n }),
      withdraw("w", 9, { a: 1n }),
      settle(1, { a: 3n }, other),
    )
      .when(withdraw("w", 1, { a: 2n }, other))
      .expectBalance("a", 3n, 2n, "other");
    expect(scenario.facts).toMatchObject([
      { ledger: "other", outcome: "SufficientBalance", sequence: 1 },
    ]);
  });

  test("keeps every digit of the largest amount", () => {
    const most = 2n ** 256n - 1n;
    given(settle(1, { a: most }))
      .when(
        withdraw("w", 1, { a: most - 1n }),
        withdraw("two", 1, { a: 2n }),
        withdraw("one", 1, { a: 1n }),
      )
      .expect("w approved", "two insufficient_funds", "one approved");
  });

  test.each([
    [{ gasLimit: 0 }, "payout.gasLimit must be above 0"],
    [{ feeRate: 4n }, "payout.feeRate 4 is below the minimum of 5"],
    [{ payload: "é🐝€" }, "payout.payload has 9 bytes, above the limit of 8"],
  ])("with a faulty payout is rejected before money is reserved: %o", (fault, message) => {
    const payout = {
      destination: "d",
      sender: "s",
      nonce: null,
      feeRate: 5n,
      gasLimit: 1,
      payload: "",
      footprint: null,
      ...fault,
    };
    const { facts } = withSettings({ payoutMinFeeRate: 5n, payoutMaxPayloadBytes: 8 })
      .given(settle(1, { a: 9n }))
      .when(withdraw("w", 1, { a: 1n }, { payout }))
      .expectBalance("a", 9n, 0n);
    expect(facts).toMatchObject([{ code: "payout_invalid", message }]);
  });
});

describe("waiting", () => {
  test("ends early when a deposit makes room, in arrival order", () => {
    given(
      settle(1),
      withdraw("1", 9, { a: 5n }),
      withdraw("2", 8, { a: 5n }),
      withdraw("3", 7, { a: 5n }),
    )
      .when(settle("deposit", { a: 12n }))
      .expect("settlement deposit applied", "1 approved", "2 approved");
  });

  test("holds nothing, but refuses a due withdrawal on any of its accounts", () => {
    const { facts } = given(settle(1, { a: 5n, b: 5n }), withdraw("big", 2, { a: 9n, b: 1n }))
      .expectBalance("b", 5n, 0n)
      .when(withdraw("due", null, { b: 1n }));
    expect(facts).toMatchObject([
      { reason: "behind_waiting", shortfall: { account: "b", available: 5n, behind: "big" } },
    ]);
  });

  test("passes its turn along shared accounts", () => {
    given(
      settle(1, { b: 9n, c: 9n }),
      withdraw("1", 5, { a: 1n, b: 1n }),
      withdraw("2", 5, { b: 1n, c: 1n }),
      withdraw("3", 5, { c: 1n }),
    )
      .when(settle("deposit", { a: 1n }))
      .expect("settlement deposit applied", "1 approved", "2 approved", "3 approved");
  });

  test("that falls due behind one that still waits is refused", () => {
    given(settle(1, { a: 5n }), withdraw("far", 9, { a: 9n }), withdraw("near", 2, { a: 1n }))
      .when(settle(2))
      .expect("settlement 2 applied", "near behind_waiting");
  });

  test("spreads a refusal only to those that are due", () => {
    given(
      settle(1, { a: 5n, b: 5n }),
      withdraw("1", 2, { a: 9n }),
      withdraw("2", 2, { a: 1n, b: 1n }),
    )
      .given(withdraw("3", 2, { b: 1n }), withdraw("later", 3, { a: 1n }))
      .when(settle(2))
      .expect(
        "settlement 2 applied",
        "1 insufficient_funds",
        "2 behind_refusal",
        "3 behind_refusal",
        "later approved",
      );
  });

  test("is still judged when a settlement skips its version", () => {
    given(settle(1), withdraw("w", 2, { a: 1n }))
      .when(settle(5, { a: 1n }))
      .expect("settlement 5 applied", "w approved")
      .expectBalance("a", 1n, 1n);
  });

  test("is refused by a release, which lets the next one by", () => {
    given(settle(1, { a: 5n }), withdraw("big", 2, { a: 9n }), withdraw("small", 2, { a: 1n }))
      .when(release("big"))
      .expect("big released", "big release done", "small approved");
  });

  test("has a limit, which rejects only what would wait, and never a settlement", () => {
    withSettings({ maxWaiting: 1 })
      .given(settle(1, { b: 1n }), withdraw("1", 2, { a: 1n }))
      .when(
        withdraw("2", 2, { a: 1n }),
        withdraw("fits", 2, { b: 1n }),
        settle(2, { a: 2n }),
        withdraw("2", 2, { a: 1n }),
      )
      .expect(
        "rejected too_many_waiting",
        "fits approved",
        "settlement 2 applied",
        "1 approved",
        "2 approved",
      );
  });

  test("is all that the naive scheduler does with a future version, and blocks nobody there", () => {
    withSettings({ scheduler: "naive" })
      .given(settle(1, { a: 5n }))
      .when(
        withdraw("next", 2, { a: 1n }),
        withdraw("now", 1, { a: 1n }),
        settle("deposit", { a: 1n }),
      )
      .expect("next waiting", "now approved", "settlement deposit applied")
      .when(settle(2))
      .expect("settlement 2 applied", "next approved");
  });
});

describe("an id", () => {
  const long = { metadata: { note: "x".repeat(200), b: "2" } };

  test.each([
    [
      "approval",
      withdraw("w", 1, { a: 3n, b: "all" }, { holdMs: 50, createdAt: 1, correlationId: "one" }),
    ],
    ["refusal", withdraw("w", 1, { a: 2n ** 200n }, long)],
    ["passed version", withdraw("w", 0, { a: 1n })],
  ])("sent again gives its first %s, and reserves no more", (_, first) => {
    const scenario = given(settle(1, { a: 9n, b: 2n ** 70n })).when(first);
    const [original] = scenario.facts;
    const { reserved } = scenario.book.balance("main", "a");
    scenario
      .when(at(9), { ...first, createdAt: 8, correlationId: "two" })
      .expectBalance("a", 9n, reserved);
    expect(scenario.facts).toMatchObject([
      { outcome: "AlreadyExecuted", sequence: 2, reserved: [], correlationId: "two" },
    ]);
    expect(scenario.facts[0].original).toEqual(original);
  });

  test("is the same whatever the order of accounts and metadata", () => {
    given(withdraw("w", null, { a: 1n, b: 2n }, { metadata: { x: "1", y: "2" } }))
      .when(withdraw("w", null, { b: 2n, a: 1n }, { metadata: { y: "2", x: "1" } }))
      .expect("w duplicate");
  });

  test.each([
    { version: 3 },
    { holdMs: 5 },
    { reservations: amounts({ a: 2n }) },
    { reservations: amounts({ A: 1n }) },
    { reservations: amounts({ a: "all" }) },
    { metadata: { ...long.metadata, b: "3" } },
  ])("with other content is a conflict, decided or waiting: %o", (other) => {
    for (const funds of [{ a: 5n }, {}]) {
      const first = withdraw("w", 2, { a: 1n }, long);
      given(settle(1, funds), first)
        .when({ ...first, ...other })
        .expect("rejected id_conflict");
    }
  });

  test("sent again while it waits is decided once", () => {
    given(settle(1), withdraw("w", 2, { a: 1n }))
      .when(withdraw("w", 2, { a: 1n }), settle(2, { a: 9n }))
      .expect("w waiting still", "settlement 2 applied", "w approved");
  });

  const refusals = (count, from = 0) =>
    Array.from({ length: count }, (_, n) => withdraw(`other ${from + n}`, null, { none: 1n }));

  test("is remembered for the window, and after that a dated repeat is rejected, never decided", () => {
    const first = withdraw("w", null, { a: 1n }, { createdAt: 100 });
    withSettings({ idWindow: 3, forgetIds: true })
      .given(at(100), first, at(200), ...refusals(2))
      .when(first)
      .expect("w duplicate")
      .given(...refusals(1, 2))
      .when(first, withdraw("new", null, { a: 1n }, { createdAt: 101 }), {
        ...first,
        ledger: "other",
      })
      .expect("rejected too_old", "new insufficient_funds", "w insufficient_funds");
  });

  test("is remembered for as long as it is reserved", () => {
    withSettings({ idWindow: 2 })
      .given(settle(1, { a: 5n }), hold("h", { a: 5n }), ...refusals(9000))
      .when(hold("h", { a: 5n }), release("h"))
      .expect("h duplicate", "h release done")
      .expectBalance("a", 5n, 0n);
  });

  test("from a fast clock neither shuts others out nor is decided twice", () => {
    const early = withdraw("fast", null, { a: 1n }, { createdAt: 60_000 });
    withSettings({ idWindow: 2 })
      .given(at(100), early, ...refusals(9), at(200))
      .when(withdraw("honest", null, { a: 1n }, { createdAt: 200 }), early, {
        ...early,
        id: "wild",
        createdAt: 4_000_000,
      })
      .expect("honest insufficient_funds", "fast duplicate", "rejected created_in_future");
  });
});
