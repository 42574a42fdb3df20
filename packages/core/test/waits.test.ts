import { describe, expect, test } from "vitest";
import { at, block, given, hold, restart, withdraw, withSettings } from "./support.js";

const funds = block(1, { a: 100n });
const mistyped = (more) => withdraw("w", 1100, { a: 999n }, more);

describe("waitMs", () => {
  test("refuses a withdrawal at its deadline, for good, and unblocks its account", () => {
    const scenario = given(funds, mistyped({ waitMs: 50 }), withdraw("x", 2, { a: 1n }));
    expect(scenario.book.nextDeadline).toBe(51);
    scenario.when(at(50)).expect().when(at(51)).expect("w wait_expired", "x approved");
    expect(scenario.of("Decision")[0]).toMatchObject({
      outcome: "InsufficientBalance",
      shortfall: { account: "a", requested: 999n, available: 100n },
    });
    scenario.when(mistyped({ waitMs: 50 })).expect("w duplicate");
  });

  test("of 0 refuses at once what would have waited", () => {
    given(funds)
      .when(mistyped({ waitMs: 0 }), withdraw("x", 2, { a: 1n }, { waitMs: 0 }))
      .expect("w wait_expired", "x approved");
  });

  test("is not begun anew by a repeat", () => {
    given(funds, mistyped({ waitMs: 50 }), at(40), mistyped({ waitMs: 50 }))
      .when(at(51))
      .expect("w wait_expired");
  });

  test("is over once the withdrawal is decided", () => {
    const { book } = given(funds, mistyped({ waitMs: 50 }), block(2, { a: 900n }));
    expect(book.nextDeadline).toBeNull();
  });

  test("lets nothing be approved after its deadline, though its way is cleared in the same step", () => {
    given(funds, hold("h", { a: 100n }, 10), mistyped({ waitMs: 10 }))
      .given(withdraw("x", 2, { a: 1n }, { waitMs: 20 }))
      .when(at(21))
      .expect("w wait_expired", "x wait_expired", "h expire done");
  });
});

describe("maxWaitMs", () => {
  test("is the waitMs of those that have none", () => {
    withSettings({ maxWaitMs: 50 })
      .given(funds, mistyped(), withdraw("x", 9, { b: 1n }, { waitMs: 70 }))
      .when(at(51))
      .expect("w wait_expired")
      .when(at(71))
      .expect("x wait_expired");
  });

  test("is off by default", () => {
    given(funds, mistyped())
      .when(at(10 ** 12))
      .expect();
  });

  test("holds for those that wait already, from when they came", () => {
    given(funds, mistyped(), at(30), restart({ maxWaitMs: 50 }))
      .when(at(51))
      .expect("w wait_expired");
    withSettings({ maxWaitMs: 50 })
      .given(funds, mistyped(), restart({ maxWaitMs: 0 }))
      .when(at(51))
      .expect();
  });
});
