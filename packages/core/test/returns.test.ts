import { expect, test } from "vitest";
import { amounts, newBook, resync, settle, withdraw } from "./support.js";

const payout = {
  destination: "x",
  sender: null,
  nonce: null,
  feeRate: null,
  gasLimit: null,
  payload: "",
  footprint: null,
};
const covers = { through: null, ids: ["w"], amounts: [] };
const back = (byAccount) => ({
  type: "return",
  ledger: "main",
  id: "w",
  amounts: amounts(byAccount),
  note: "closed",
  correlationId: null,
});

/** A book in which `a` had 100, and the payout `w` has reserved 60. */
function reserved(settings) {
  const book = newBook(settings);
  const fold = (...events) => events.flatMap((event) => book.fold(event, 1));
  fold(settle("funds", { a: 100n }), withdraw("w", null, { a: 60n }, { payout }));
  const answer = (byAccount) => {
    const [{ code, status }] = fold(back(byAccount));
    return code ?? status;
  };
  return { book, fold, answer, balance: () => book.balance("main", "a").settled };
}
const paid = (cost) => settle("paid", { a: -cost }, { covers });

test("a return credits once, and lets the waiting go", () => {
  const { fold, answer, balance } = reserved();
  fold(paid(60n), withdraw("next", 9, { a: 90n }));
  expect(fold(back({ a: 55n }))).toMatchObject([
    {
      type: "PayoutReturned",
      id: "w",
      status: "applied",
      amounts: amounts({ a: 55n }),
      note: "closed",
    },
    { type: "BalancesChanged", settlementId: null, balances: [{ delta: 55n, settled: 95n }] },
    { id: "next", outcome: "SufficientBalance" },
  ]);
  expect([answer({ a: 55n }), answer({ a: 5n }), balance()]).toEqual([
    "duplicate",
    "id_conflict",
    95n,
  ]);
});

test("one that comes before the debit is rejected, and taken when it comes again", () => {
  const { fold, answer } = reserved();
  expect(fold(back({ a: 60n }))).toMatchObject([
    { code: "not_paid", message: expect.stringContaining("send the return again") },
  ]);
  fold(paid(60n));
  expect(answer({ a: 60n })).toBe("applied");
});

test("no more comes back than was taken, and only to the payout's accounts", () => {
  const { fold, answer, balance } = reserved();
  fold(paid(58n));
  expect([answer({ a: 59n }), answer({ b: 1n })]).toEqual(Array(2).fill("return_too_large"));
  expect([answer({ a: 58n }), balance()]).toEqual(["applied", 100n]);
});

test("after a resync has covered it, what was reserved can come back", () => {
  const { fold, answer } = reserved();
  fold(resync("r", null, { a: 500n }, { covers }));
  expect([answer({ a: 61n }), answer({ a: 60n })]).toEqual(["return_too_large", "applied"]);
});

test("one with no amounts is recorded, and credits nothing", () => {
  const { fold, answer, balance } = reserved();
  fold(paid(60n));
  expect([answer({}), answer({ a: 60n }), balance()]).toEqual(["applied", "id_conflict", 40n]);
});

test.each([
  ["approved", "applied", []],
  ["settled", "not_paid", [paid(60n)]],
])("of a payout that rules 2 had %s, it is %s", (_, expected, before) => {
  const { book, fold, answer } = reserved({ rules: 2 });
  fold(...before);
  book.settings = { ...book.settings, rules: 3 };
  fold(paid(60n));
  expect(answer({ a: 60n })).toBe(expected);
});

test("where ids are forgotten, a repeat that comes too late credits nothing", () => {
  const { fold, answer, balance } = reserved({ idWindow: 1, forgetIds: true });
  fold(paid(60n), back({ a: 60n }), settle(1, {}));
  expect([answer({ a: 60n }), balance()]).toEqual(["not_paid", 100n]);
});
