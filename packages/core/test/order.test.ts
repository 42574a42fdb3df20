import { describe, expect, test } from "vitest";
import {
  abort,
  amend,
  block,
  failingClosed,
  given,
  hold,
  release,
  settle,
  unreadable,
  voidOf,
  withdraw,
  withSettings,
} from "./support.js";

const funds = block(1, { a: 100n });
const request = hold("w", { a: 30n });
const payment = settle("paid", { a: -30n }, { covers: { ids: ["w"] } });

describe.each([release("w"), abort("w"), voidOf("w")])("a $type", (cancellation) => {
  test("that overtakes its withdrawal is remembered, and refuses it", () => {
    const scenario = given(funds)
      .when(cancellation, cancellation)
      .expect(...Array(2).fill(`w ${cancellation.type} refused: unknown`));
    expect(scenario.of("HoldChanged").map(({ remembered }) => remembered)).toEqual([true, true]);
    scenario
      .when(request, request)
      .expect("w released", "w duplicate")
      .expectBalance("a", 100n, 0n);
    expect(scenario.of("Decision")[0].outcome).toBe("InsufficientBalance");
  });

  test("refuses one that waits, and lets the next by", () => {
    given(funds, withdraw("w", 2, { a: 999n }), withdraw("x", 2, { a: 1n }))
      .when(cancellation)
      .expect("w released", `w ${cancellation.type} done`, "x approved");
  });

  test("says nothing of the same id on another ledger", () => {
    given(funds, { ...cancellation, ledger: "other" })
      .when(request)
      .expect("w approved");
  });
});

describe("a withdrawal that a settlement has covered", () => {
  test.each([
    ["whole", { ids: ["w"] }],
    ["in part", { amounts: [{ id: "w", account: "a", amount: 1n }] }],
  ])("%s before it came is AlreadyExecuted, and reserves nothing", (_, covers) => {
    const scenario = given(funds, settle("paid", { a: -30n }, { covers }))
      .when(request)
      .expect("w covered")
      .expectBalance("a", 70n, 0n);
    expect(scenario.of("Decision")[0].outcome).toBe("AlreadyExecuted");
  });

  test("while it waited is not approved by that settlement's money", () => {
    given(funds, withdraw("w", 2, { a: 130n }), withdraw("x", 2, { a: 1n }))
      .when(block(2, { a: 500n }, { covers: { ids: ["w"] } }))
      .expect("settlement 2 applied", "alarm cover_waiting w", "w covered", "x approved");
  });

  test("counts as paid, whether its release came before or after", () => {
    given(funds, release("w"), payment).when(request).expect("w covered");
    given(funds, payment, release("w")).when(request).expect("w covered");
  });

  test("is still known when a doubt has turned it away once", () => {
    failingClosed()
      .given(funds, payment, unreadable({ version: 2 }), request, block(2))
      .when(request)
      .expect("w covered");
  });
});

describe("a settlement with both an id and a version", () => {
  const byId = settle("deposit", { a: 75n }, { covers: {} });
  const byVersion = block(2, { a: 75n }, { id: "deposit", covers: { through: 1 } });
  const byIdAndThrough = settle("deposit", { a: 75n }, { covers: { through: 1 } });

  test.each([
    ["its id first", [byId, byVersion]],
    ["its version first", [byVersion, byId]],
    ["its id first, with the same through", [byIdAndThrough, byVersion]],
    ["its version first, with the same through", [byVersion, byIdAndThrough]],
  ])("is credited once with %s, and moves the version", (_, forms) => {
    const { book } = given(funds, withdraw("w", 1, { a: 1n }), ...forms, ...forms)
      .expectBalance("a", 175n, 0n)
      .expectDoubts();
    expect(book.settledVersion("main")).toBe(2);
  });

  test("is credited once if its id comes while it is parked", () => {
    given(byVersion, byId, funds).expectBalance("a", 175n, 0n).expectDoubts();
  });

  test("causes doubt if the two forms differ, and only the first counts", () => {
    const other = settle("deposit", { a: 1n });
    given(funds, byVersion, other).expectBalance("a", 175n, 0n).expectDoubts("rejected");
    given(funds, other, byVersion).expectBalance("a", 101n, 0n).expectDoubts("rejected");
    given(byVersion, other, funds).expectBalance("a", 101n, 0n).expectDoubts("conflict");
  });

  test("is credited once under two versions, unless their changes differ", () => {
    given(funds, byVersion, block(3, { a: 75n }, { id: "deposit" }))
      .expectBalance("a", 175n, 0n)
      .when(block(4, { a: 1n }, { id: "deposit" }))
      .expectBalance("a", 176n, 0n)
      .expectDoubts();
  });
});

describe("a balance with a revision", () => {
  const row = (id, balance, revision) => settle(id, { a: { balance, revision } });

  test.each([4, 5])("of %i is skipped after one of 5", (revision) => {
    given(row("new", 10n, 5), row("old", 99n, revision)).expectBalance("a", 10n, 0n);
  });

  test("is taken if that is above the last, from 0 on", () => {
    given(row("1", 1n, 0))
      .expectBalance("a", 1n, 0n)
      .when(row("2", 2n, 1))
      .expectBalance("a", 2n, 0n);
  });

  test("is skipped on an account that has gone to 0, or changed without one", () => {
    given(row("new", 0n, 5), row("old", 99n, 4))
      .expectBalance("a", 0n, 0n)
      .when(settle("delta", { a: 1n }), row("older", 99n, 3))
      .expectBalance("a", 1n, 0n);
  });

  test("is skipped alone: the rest of its settlement applies", () => {
    const changes = { a: { balance: 99n, revision: 4 }, b: { balance: 7n, revision: 4 } };
    given(row("new", 50n, 5), request, settle("old", changes, { covers: { ids: ["w"] } }))
      .expectBalance("a", 50n, 0n)
      .expectBalance("b", 7n, 0n);
  });
});

describe("a hold that reuses a forgotten id", () => {
  const raise = amend("w", "1", { a: 40n });
  const forgotten = () =>
    withSettings({ idWindow: 1, forgetIds: true })
      .given(funds, request, raise, release("w"))
      .given(withdraw("other", null, { b: 1n }));

  test("does not inherit its amendment ids", () => {
    forgotten()
      .when(request, raise, raise)
      .expect("w approved", "w amend done", "w amend repeat")
      .expectBalance("a", 100n, 40n);
  });

  test("does not inherit them while it waits", () => {
    forgotten()
      .when(withdraw("w", 2, { a: 999n }, { holdMs: 5 }), raise)
      .expect("w waiting", "w amend refused: waiting");
  });
});
