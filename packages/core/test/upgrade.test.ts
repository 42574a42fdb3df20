import { describe, expect, test } from "vitest";
import {
  abort,
  amend,
  at,
  block,
  hold,
  release,
  restart,
  settle,
  voidOf,
  withdraw,
  withSettings,
} from "./support.js";

const funds = block(1, { a: 100n });
const underRules1 = (...events) => withSettings({ rules: 1 }).given(funds, ...events);
const upgrade = (settings) => restart({ rules: 2, ...settings });

describe("rules 1 decide as they did, so that their logs replay", () => {
  const request = hold("w", { a: 1n });

  test("they know no doubt", () => {
    underRules1()
      .when(block(1), settle("s"), settle("s", { a: 1n }))
      .expect("settlement 1 stale", "settlement s applied", "rejected id_conflict");
  });

  test.each([release("w"), abort("w"), settle("paid", {}, { covers: { ids: ["w"] } })])(
    "they forget a $type that overtakes its withdrawal",
    (event) => {
      underRules1(event).when(request).expect("w approved");
    },
  );

  test("they credit a settlement by its id and again by its version", () => {
    underRules1(settle("s", { a: 5n }), block(2, { a: 5n }, { id: "s" })).expectBalance(
      "a",
      110n,
      0n,
    );
  });

  test("their repeats tell no state", () => {
    expect(underRules1(request).when(request).of("Decision")[0]).not.toHaveProperty("state");
  });
});

describe("a book that moves to rules 2", () => {
  test("says nothing of it", () => {
    underRules1(block(1), block(3), withdraw("w", 9, { b: 1n }))
      .when(upgrade({ failClosed: true }))
      .expect();
  });

  test("counts waits, gaps and silence from then", () => {
    underRules1(block(3), withdraw("w", 9, { b: 1n }), at(1000))
      .when(upgrade({ maxWaitMs: 10, maxGapMs: 20, maxSilenceMs: 30 }), at(1009))
      .expect()
      .when(at(1010), at(1020), at(1030))
      .expect("w wait_expired", "doubt: gap", "doubt: silence");
  });

  test("applies what was parked, and knows its repeat", () => {
    underRules1(block(3, { a: 1n }), upgrade())
      .when(block(2), block(3, { a: 1n }))
      .expect("settlement 2 applied", "settlement 3 applied", "settlement 3 stale");
  });

  test("is in doubt when a settlement that was parked proves to be of another history", () => {
    underRules1(block(9, {}, { previous: 0 }), upgrade())
      .when(block(2))
      .expectDoubts("conflict");
  });

  test("credits a settlement once that came by its id before", () => {
    underRules1(settle("s", { a: 5n }), upgrade())
      .when(block(2, { a: 5n }, { id: "s" }), settle("s", { a: 5n }))
      .expectBalance("a", 105n, 0n)
      .expectDoubts();
  });

  test("tells what became of an old reservation, and can void one", () => {
    const [held, plain] = [hold("h", { a: 1n }), withdraw("p", null, { a: 1n })];
    const repeats = underRules1(held, plain, release("h"), upgrade())
      .when(voidOf("p"), held, plain)
      .of("Decision");
    expect(repeats.map(({ state }) => state)).toEqual(["released", "voided"]);
  });

  test("lets through clear an old approval without a version, as it was promised", () => {
    underRules1(withdraw("old", null, { a: 1n }), upgrade({ failClosed: true }))
      .when(withdraw("new", null, { a: 10n }), block(2, {}, { covers: { through: 1 } }))
      .expectBalance("a", 100n, 10n);
  });

  test("knows a hold's old amendments, but not those of an earlier hold of its id", () => {
    const [request, raise] = [hold("h", { a: 1n }), amend("h", "1", { a: 2n })];
    underRules1(request, raise, upgrade()).when(raise).expect("h amend repeat");
    withSettings({ rules: 1, idWindow: 1 })
      .given(funds, request, raise, release("h"), withdraw("x", null, { b: 1n }), at(2), request)
      .when(upgrade(), raise)
      .expect("h amend done");
  });
});
