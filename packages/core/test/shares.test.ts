import { expect, test } from "vitest";
import { Shares } from "../src/index.js";

/** Takes one at a time, for the holder that `next` names, until it is refused. Returns how many. */
function fill(shares, limit, next) {
  let taken = 0;
  for (; shares.admits(next(taken), limit); taken++) shares.add(next(taken));
  return taken;
}

const one = (ledger, token) => () => ({ ledger, token });

test.each([0, 1, 2, 7, 1200])("a ledger that is alone gets exactly a limit of %i", (limit) => {
  for (const token of [null, "shop"])
    expect(fill(new Shares(), limit, one("a", token))).toBe(limit);
});

test.each([
  ["another ledger, with no tokens", one("a", null), one("b", null), 1200, 600],
  ["another token's ledger", one("a", "x"), one("b", "y"), 1200, 600],
  ["another ledger of its own token", one("a", "x"), one("b", "x"), 1200, 300],
  [
    "a token that invents ledgers",
    (n) => ({ ledger: `${n}`, token: "x" }),
    one("b", "y"),
    1600,
    400,
  ],
  ["a ledger of many tokens", (n) => ({ ledger: "a", token: `${n}` }), one("b", "y"), 1600, 400],
])("a ledger keeps its share beside %s", (_, neighbour, own, theirs, ours) => {
  const shares = new Shares();
  expect([fill(shares, 1200, neighbour), fill(shares, 1200, own)]).toEqual([theirs, ours]);
});

test("all together hold at most twice the limit, and what is given back can be taken again", () => {
  const shares = new Shares();
  const nth = (n) => ({ ledger: `${n}`, token: null });
  expect(fill(shares, 50, nth)).toBe(100);
  for (let n = 0; n < 100; n++) shares.add(nth(n), -1);
  expect(shares).toEqual(new Shares());
});

test("an amount is admitted exactly if its units would be, one by one", () => {
  const shares = new Shares();
  shares.add({ ledger: "a", token: "x" }, 1200);
  const own = { ledger: "b", token: "x" };
  expect([300, 301].map((amount) => shares.admits(own, 1200, amount))).toEqual([true, false]);
});
