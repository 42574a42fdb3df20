import { describe, expect, test } from "vitest";
import {
  abort,
  amend,
  at,
  block,
  commit,
  given,
  hold,
  release,
  settle,
  voidOf,
  withdraw,
} from "./support.js";

const funds = block(1, { a: 100n });
const plain = withdraw("w", 1, { a: 60n });
const held = hold("w", { a: 60n });
const payment = settle("paid", {}, { covers: { ids: ["w"] } });

describe("a void", () => {
  test("frees a plain approval once, and the waiting are retried", () => {
    given(funds, plain, withdraw("x", 2, { a: 50n }))
      .when(voidOf("w"), voidOf("w"))
      .expect("w void done", "x approved", "w void repeat")
      .when(block(2, {}, { covers: { through: 1 } }))
      .expectBalance("a", 100n, 50n);
  });

  test("unlocks an account whose whole balance was reserved", () => {
    given(funds, withdraw("w", 1, { a: "all" }), voidOf("w"))
      .when(withdraw("x", 1, { a: 1n }))
      .expect("x approved");
  });

  test.each([
    ["live", [held]],
    ["committed", [held, commit("w")]],
    ["settled", [plain, payment]],
    ["refused", [withdraw("w", 1, { a: 999n })]],
  ])("is refused for what is %s", (state, events) => {
    given(funds, ...events)
      .when(voidOf("w"))
      .expect(`w void refused: ${state}`);
  });

  test("is the only request that frees a plain approval", () => {
    given(funds, plain)
      .when(release("w"), abort("w"))
      .expect("w release refused: reserved", "w abort refused: reserved");
  });

  test("that was mistaken shows when the payment comes", () => {
    given(funds, plain, voidOf("w"))
      .when(payment)
      .expect("settlement paid applied", "alarm cover_not_reserved w");
  });
});

test.each([
  ["live", plain, []],
  ["live", held, []],
  ["committed", held, [commit("w")]],
  ["released", held, [release("w")]],
  ["released", held, [commit("w"), abort("w")]],
  ["expired", held, [at(1001)]],
  ["voided", plain, [voidOf("w")]],
  ["settled", held, [payment]],
  ["settled", plain, [settle(2)]],
  [undefined, withdraw("w", 1, { a: 999n }), []],
])("a repeat says that its reservation is %s: %#", (state, request, since) => {
  const [repeat] = given(funds, request, ...since)
    .when(request)
    .expect("w duplicate")
    .of("Decision");
  expect(repeat.state).toBe(state);
});

describe("a leg of 0", () => {
  const waived = withdraw("w", 1, { a: 60n, fees: 0n });

  test("is dropped, so it needs no balance and waits behind nobody", () => {
    const [decision] = given(funds, withdraw("x", 2, { fees: 1n }))
      .when(waived)
      .of("Decision");
    expect(decision.reserved).toEqual([{ account: "a", amount: 60n }]);
  });

  test("is no part of a withdrawal's content", () => {
    given(funds, waived).when(plain).expect("w duplicate");
  });

  test("in an amendment frees that account", () => {
    given(block(1, { a: 9n, fees: 9n }), hold("w", { a: 5n, fees: 1n }))
      .when(amend("w", "1", { a: 5n, fees: 0n }))
      .expectBalance("fees", 9n, 0n);
  });
});
