import fc from "fast-check";
import { expect, test } from "vitest";
import { AccountTable, forEachSaved } from "../src/account-table.js";
import { LedgerLimits, Scope } from "../src/limits/ledger-limits.js";
import { PACKED_SCOPE } from "../src/limits/packed-scope.js";
import { covered, layerOf } from "../src/limits/terms.js";

/** A stand-in for limits: a text, which grows its record, and is not packed when it is long. */
const TEXTS = {
  suits: (text) => text.length < 90,
  write: (writer, text) => writer.text(text),
  writeRest(writer, text) {
    writer.text(text);
    return 0;
  },
  read: (reader) => reader.text(),
};

const name = fc.nat(25).map((n) => `${"é🐝".repeat(n % 4)}${n}`);
const balance = fc.constantFrom(
  0n,
  0n,
  7n,
  -1n,
  2n ** 63n - 1n,
  2n ** 63n,
  -(2n ** 63n),
  -(2n ** 200n),
);
const change = fc.oneof(
  { weight: 4, arbitrary: fc.record({ name, balance }) },
  { weight: 2, arbitrary: fc.record({ name, scope: fc.nat(99).map((n) => "s".repeat(n + 1)) }) },
  { weight: 1, arbitrary: fc.record({ name, reserves: fc.boolean() }) },
);

test("accounts are as a Map would have them, however their records move, and what was saved stays", () => {
  const folds = fc.array(fc.array(change, { minLength: 1 }), { minLength: 30, maxLength: 60 });
  fc.assert(
    fc.property(folds, (all) => {
      const table = new AccountTable([1, 2], TEXTS, []);
      const model = new Map();
      const saved = [];
      for (const changes of all) {
        for (const { name, balance, scope, reserves } of changes) {
          const expected = model.get(name) ?? { settled: 0n, reserved: 0n, scope: null };
          model.set(name, expected);
          if (balance !== undefined)
            [table.keep(name).settled, expected.settled] = [balance, balance];
          else if (scope) [table.keep(name).scope, expected.scope] = [scope, scope];
          else if (reserves) [table.track(name).reserved, expected.reserved] = [1n, 1n];
          else if (expected.reserved) {
            [table.get(name).reserved, expected.reserved] = [0n, 0n];
            table.untrackIfIdle(table.get(name));
          }
        }
        table.pack();
        const isThere = ([, settled, scope]) => settled !== 0n || scope !== null;
        const rows = [...model].map(([name, { settled, scope }]) => [name, settled, scope]);
        saved.push([rows.filter(isThere), [...table.save()]]);
        const found = [...model.keys()].map((name) => table.get(name));
        expect(found.map((each) => [each.settled, each.reserved, table.scopeOf(each)]).join()).toBe(
          [...model.values()].map(Object.values).join(),
        );
        expect(table.tracked).toBe([...model.values()].filter(({ reserved }) => reserved).length);
      }
      for (const [rows, pieces] of saved) {
        const loaded = new AccountTable([3, 4], TEXTS, []);
        const names = [];
        for (const piece of pieces) {
          loaded.load(piece);
          forEachSaved(piece, (name) => names.push(name));
        }
        const rowOf = (name) => [name, loaded.get(name).settled, loaded.scopeOf(loaded.get(name))];
        expect(names.map(rowOf).sort().join()).toBe(rows.sort().join());
      }
    }),
    { seed: 1, numRuns: 40 },
  );
});

test("accounts that come and go leave no memory behind", () => {
  const table = new AccountTable([1, 2], TEXTS, []);
  for (let n = 0; n < 20_000; n++) {
    table.keep(`account ${n}`).settled = 1n;
    table.keep(`account ${n - 1}`).settled = 0n;
    table.pack();
  }
  expect([...table.funded()]).toEqual(["account 19999"]);
  expect(table.names.bytes.length + table.kept.length).toBeLessThan(2000);
});

test("limits come out of their packed form as they went in, whichever part has changed", () => {
  const size = fc.option(fc.constantFrom(0n, 5n, 2n ** 200n));
  const cap = fc.record({
    amount: size,
    count: fc.option(fc.nat()),
    windowMs: fc.option(fc.constantFrom(100, 86_400_000)),
  });
  const limit = fc.record({
    id: fc.constantFrom("l", "🐝"),
    overdraft: size,
    caps: fc.option(fc.array(cap, { maxLength: 3 })),
    frozen: fc.option(fc.boolean()),
    clear: fc.constant([]),
  });
  const step = fc.oneof(
    fc.record({ limit }),
    fc.record({ granted: fc.constantFrom(0n, 300n) }),
    fc.record({ afterMs: fc.constantFrom(0, 2, 1.8e12), amount: fc.constantFrom(1n, 2n ** 60n) }),
  );
  const take = (scope, { limit, granted, amount }, at) => {
    if (limit) scope.set(covered(scope.lasting, layerOf(limit)), []);
    scope.granted = granted ?? scope.granted;
    for (const windowMs of amount ? scope.terms.windows : [])
      scope.open(windowMs, at).add(at, amount, 1);
  };
  const plain = (scope, at) => ({
    terms: scope.terms,
    granted: scope.granted,
    tallies: [100, 86_400_000].map((windowMs) => [
      ...(scope.find(windowMs)?.copy().moveTo(at).buckets() ?? []),
    ]),
  });
  fc.assert(
    fc.property(
      fc.array(fc.tuple(fc.constantFrom("a", "b"), step), { size: "medium" }),
      (steps) => {
        const table = new AccountTable([1, 2], PACKED_SCOPE, []);
        const limits = new LedgerLimits(table);
        const model = new Map();
        let at = -3;
        for (const [name, each] of steps) {
          at += each.afterMs ?? 0;
          model.set(name, model.get(name) ?? new Scope());
          for (const scope of [model.get(name), limits.open(name)]) take(scope, each, at);
          table.pack();
          for (const [name, scope] of model)
            expect(plain(limits.find(name), at)).toEqual(plain(scope, at));
        }
      },
    ),
    { seed: 1 },
  );
});
