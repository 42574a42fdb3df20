import { test } from "vitest";
import { given, settle, withdraw, withSettings } from "./support.js";

test("withdrawals draw the guaranteed balance down, and a settlement frees what is left", () => {
  given(settle(0, { a: 1000n }))
    .when(
      withdraw("1", 0, { a: 600n }),
      withdraw("2", 0, { a: 300n }),
      withdraw("3", 0, { a: 200n }),
    )
    .expect("1 approved", "2 approved", "3 insufficient_funds")
    .when(settle(1, { a: { balance: 100n } }), withdraw("4", 1, { a: 100n }))
    .expect("settlement 1 applied", "4 approved")
    .expectBalance("a", 100n, 100n);
});

test("the entire balance leaves nothing, until a deposit", () => {
  given(settle(0, { b: 500n }))
    .when(withdraw("all", 0, { b: "all" }), withdraw("one", 0, { b: 1n }))
    .expect("all approved", "one entire_balance_reserved")
    .expectBalance("b", 500n, 500n)
    .when(
      settle(1, { b: { balance: 0n } }),
      withdraw("later", 1, { b: 1n }),
      withdraw("rest", 1, { b: "all" }),
    )
    .expect("settlement 1 applied", "later insufficient_funds", "rest insufficient_funds")
    .when(settle(2, { b: 5n }), withdraw("funded", 2, { b: 1n }))
    .expect("settlement 2 applied", "funded approved");
});

test("a withdrawal over several accounts reserves on all of them or on none", () => {
  given(settle(0, { c: 100n, d: 200n }))
    .when(
      withdraw("1", 0, { c: 80n, d: 150n }),
      withdraw("2", 0, { c: 30n, d: 100n }),
      withdraw("3", 0, { c: 20n, d: 51n }),
    )
    .expect("1 approved", "2 insufficient_funds", "3 insufficient_funds")
    .expectBalance("c", 100n, 80n)
    .expectBalance("d", 200n, 150n);
});

test("a settlement clears the reservations up to its version, and keeps the later ones", () => {
  given(settle(10, { e: 100n }))
    .when(
      withdraw("11", 11, { e: 30n }),
      withdraw("12", 12, { e: 40n }),
      withdraw("13", 13, { e: 20n }),
    )
    .expect("11 approved", "12 approved", "13 approved")
    .when(settle(12, { e: { balance: 60n } }))
    .expectBalance("e", 60n, 20n)
    .when(withdraw("14", 14, { e: 35n }))
    .expect("14 approved");
});

const bigThenSmall = [
  settle(10, { f: 50n }),
  withdraw("big", 11, { f: 100n }),
  withdraw("small", 11, { f: 30n }),
];

test("a waiting withdrawal blocks a smaller one behind it, and both are refused", () => {
  given(...bigThenSmall)
    .expect("settlement 10 applied", "big waiting", "small waiting")
    .when(settle(11))
    .expect("settlement 11 applied", "big insufficient_funds", "small behind_refusal")
    .expectBalance("f", 50n, 0n);
});

test("with the retry policy, the smaller one is judged on its own merits", () => {
  withSettings({ afterRefusal: "retry" })
    .given(...bigThenSmall)
    .when(settle(11))
    .expect("settlement 11 applied", "big insufficient_funds", "small approved");
});
