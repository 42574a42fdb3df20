import fc from "fast-check";
import { expect, test } from "vitest";
import { abort, amend, commit, newBook, release, settle, withdraw } from "./support.js";

const ACCOUNTS = ["a", "b", "c"];
const check = (property) => fc.assert(property, { seed: 20261220, numRuns: 200 });

const small = (most) => fc.bigInt(1n, most);
const byAccount = (value, minKeys = 1) =>
  fc.dictionary(fc.constantFrom(...ACCOUNTS), value, { minKeys, maxKeys: 2 });
const id = fc.nat(24).map(String);
const maybe = (value) => fc.option(value, { freq: 2 });

/** Each is a function of the settled version, so that versions stay near it. */
const move = fc.oneof(
  {
    weight: 8,
    arbitrary: fc
      .tuple(
        id,
        maybe(fc.integer({ min: -1, max: 3 })),
        byAccount(fc.oneof({ weight: 9, arbitrary: small(60n) }, fc.constant("all"))),
        maybe(fc.integer({ min: 1, max: 40 })),
        fc.boolean(),
      )
      .map(
        ([name, ahead, claims, holdMs, dated]) =>
          (settled, time) =>
            withdraw(name, ahead === null ? null : Math.max(0, settled + ahead), claims, {
              holdMs,
              createdAt: dated ? time + 3 : null,
            }),
      ),
  },
  {
    weight: 4,
    arbitrary: fc
      .tuple(
        fc.oneof(id, fc.nat(2)),
        byAccount(fc.bigInt(-40n, 120n), 0),
        maybe(fc.nat(1)),
        maybe(fc.array(id, { maxLength: 2 })),
        fc.option(fc.nat(1)),
        fc.boolean(),
      )
      .map(([key, changes, gap, ids, index, whole]) => (settled) => {
        const isVersioned = typeof key === "number";
        const previous = isVersioned && gap !== null ? settled + gap : null;
        const covers = ids && {
          ids: ids.slice(1),
          through: settled,
          amounts: ids.slice(0, 1).map((name) => ({ id: name, account: "a", amount: 5n })),
        };
        const part = whole || index === null ? null : { index, count: 2 };
        return settle(
          isVersioned ? (previous === null ? settled + key : previous + 1) : key,
          changes,
          { previous, covers, part },
        );
      }),
  },
  {
    weight: 3,
    arbitrary: fc.tuple(fc.constantFrom(release, commit, abort), id).map(
      ([make, name]) =>
        () =>
          make(name),
    ),
  },
  fc.nat(2).map((n) => () => withdraw(`retried ${n}`, null, { a: 9n })),
  fc.tuple(id, id, byAccount(small(60n))).map((args) => () => amend(...args, 20)),
);

const story = fc.record({
  settings: fc.record({
    scheduler: fc.constantFrom("eager", "eager", "naive"),
    afterRefusal: fc.constantFrom("refuse", "retry"),
    idWindow: fc.constantFrom(3, 1000),
  }),
  moves: fc.array(move, { minLength: 30, maxLength: 120, size: "max" }),
});

function* play(book, moves, from = 0) {
  if (from === 0) yield book.fold(settle(0, { a: 150n, b: 150n }), 1);
  for (const [index, make] of moves.entries()) {
    const time = 2 * (from + index + 1);
    yield book.fold(make(book.settledVersion("main"), time), time);
  }
}

test("no approval takes available below zero, and a refusal reserves nothing", () => {
  const seen = new Set();
  check(
    fc.property(story, ({ settings, moves }) => {
      const book = newBook(settings);
      // Kept from the facts alone, as a consumer would.
      const books = Object.fromEntries(
        ACCOUNTS.map((account) => [account, { settled: 0n, reserved: 0n }]),
      );
      let sequence = 0;
      const reserve = ({ account, amount }) => {
        books[account].reserved += amount;
        if (amount > 0n)
          expect(books[account].reserved).toBeLessThanOrEqual(books[account].settled);
      };
      for (const facts of play(book, moves)) {
        for (const fact of facts) {
          if (fact.type === "Decision") {
            seen.add(fact.reason);
            expect(fact.sequence).toBe(++sequence);
            expect(fact.reserved.length > 0).toBe(fact.outcome === "SufficientBalance");
            fact.reserved.forEach(reserve);
          }
          if (fact.type === "HoldChanged") fact.moved.forEach(reserve);
          for (const { account, delta, cleared } of fact.balances ?? []) {
            books[account].settled += delta;
            books[account].reserved -= cleared;
          }
        }
        for (const account of ACCOUNTS) {
          const { settled, reserved } = book.balance("main", account);
          expect({ settled, reserved }).toEqual(books[account]);
        }
      }
    }),
  );
  // An approval and each reason but `wait_expired`: the stories reach every verdict.
  expect(seen.size).toBe(9);
});

test("a book saved at any point goes on exactly as the live one does", () => {
  check(
    fc.property(story, fc.nat(29), ({ settings, moves }, back) => {
      const cut = moves.length - back - 1;
      const live = newBook(settings);
      Array.from(play(live, moves.slice(0, cut)));
      const pieces = live.save();
      // The live book moves on first, which must not reach into what was saved.
      const expected = [...play(live, moves.slice(cut), cut)];
      const restored = newBook();
      for (const piece of structuredClone(pieces)) restored.load(piece);
      if (cut === 0) return;
      expect([...play(restored, moves.slice(cut), cut)]).toEqual(expected);
      expect(restored.save()).toEqual(live.save());
      expect(restored.counts).toEqual(live.counts);
    }),
  );
});

/** The oracle: judges each batch against the settled balances, then debits part of what it approved. */
function naiveLedger(rounds) {
  const balances = { a: 0n, b: 0n, c: 0n };
  const verdicts = {};
  let debits = {};
  const settlements = rounds.map(({ deposits, batch, share }, version) => {
    const changes = Object.fromEntries(
      ACCOUNTS.map((account) => [account, (deposits[account] ?? 0n) - (debits[account] ?? 0n)]),
    );
    for (const account of ACCOUNTS) balances[account] += changes[account];
    const left = { ...balances };
    debits = {};
    for (const [index, claims] of batch.entries()) {
      const fits = Object.entries(claims).every(([account, amount]) => amount <= left[account]);
      verdicts[`${version}.${index}`] = fits ? "SufficientBalance" : "InsufficientBalance";
      for (const [account, amount] of fits ? Object.entries(claims) : []) {
        left[account] -= amount;
        debits[account] = (debits[account] ?? 0n) + (amount * share) / 4n;
      }
    }
    return settle(version, changes, { covers: version > 0 ? { through: version - 1 } : {} });
  });
  return { verdicts, settlements };
}

test("with the retry policy, eager verdicts equal naive ones however early withdrawals arrive", () => {
  const round = fc.record({
    deposits: byAccount(small(150n), 0),
    batch: fc.array(byAccount(small(60n)), { maxLength: 6 }),
    share: fc.bigInt(0n, 4n),
    lead: fc.nat(5),
  });
  let early = 0;
  check(
    fc.property(fc.array(round, { minLength: 2, maxLength: 10 }), (rounds) => {
      const { verdicts, settlements } = naiveLedger(rounds);
      const events = [];
      let sent = 0;
      for (const [version, { batch, lead }] of rounds.entries()) {
        while (sent <= version - lead) events.push(settlements[sent++]);
        events.push(
          ...batch.map((claims, index) => withdraw(`${version}.${index}`, version, claims)),
        );
      }
      events.push(...settlements.slice(sent));
      for (const scheduler of ["eager", "naive"]) {
        const book = newBook({ scheduler, afterRefusal: "retry" });
        const got = {};
        for (const event of events) {
          for (const fact of book.fold(event, 1).filter(({ type }) => type === "Decision")) {
            got[fact.id] = fact.outcome;
            if (fact.version <= (book.settledVersion("main") ?? -1)) continue;
            expect(scheduler).toBe("eager");
            early++;
          }
        }
        expect(got).toEqual(verdicts);
      }
    }),
  );
  expect(early).toBeGreaterThan(100);
});
