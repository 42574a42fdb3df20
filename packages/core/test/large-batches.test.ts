import { expect, test } from "vitest";
import { inBatches, spelledOut } from "../src/index.js";
import { limit, newBook, settle, withdraw } from "./support.js";

// Large enough for ids and accounts to be looked up ahead, and for old ids to be let go of.
const ACCOUNTS = 9000;

test("large batches on a large book are decided as their withdrawals are singly", () => {
  const name = (n) => `a${(n * 7919) % (ACCOUNTS + 50)}`;
  const funds = Array.from({ length: ACCOUNTS }, (_, n) => [`a${n}`, 25n]);
  const events = [
    limit("caps", null, { defaults: true, caps: [{ amount: 20n, windowMs: 1000 }] }),
    settle("funds", Object.fromEntries(funds)),
  ];
  for (let n = 0; n < 30_000; n++) {
    if (n % 1000 === 0) events.push(settle(`s${n}`, { [name(n)]: 1n }, { covers: {} }));
    const first = n % 50 === 49 ? n - (n % 300) : n;
    events.push(withdraw(`w${first}`, null, { [name(first)]: BigInt(1 + (first % 13)) }));
  }
  const [singly, batched] = [events, inBatches(events)].map((all) => {
    const book = newBook({ idWindow: 10_000 });
    const verdicts = all
      .flatMap((event) => book.fold(event, 1))
      .filter(({ type }) => type === "Decision")
      .map(
        ({ id, sequence, reason, original }) => `${id} ${sequence} ${reason} ${original?.reason}`,
      );
    const money = spelledOut(book.save()).filter(({ kind }) => /balances|limits/.test(kind));
    return { verdicts, money };
  });
  expect(batched.verdicts.join()).toBe(singly.verdicts.join());
  expect(batched.money).toEqual(singly.money);
  expect(new Set(singly.verdicts.map((each) => each.split(" ")[2]))).toEqual(
    new Set(["null", "duplicate", "cap_exceeded", "insufficient_funds"]),
  );
});
