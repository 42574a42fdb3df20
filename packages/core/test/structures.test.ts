import fc from "fast-check";
import { expect, test } from "vitest";
import { ByteReader, ByteWriter } from "../src/structures/bytes.js";
import { HashTable } from "../src/structures/hash-table.js";
import { Heap } from "../src/structures/heap.js";
import { IdWindow } from "../src/structures/id-window.js";
import { LargeMap } from "../src/structures/large-map.js";

const check = (property) => fc.assert(property, { seed: 7, numRuns: 200 });

test("what is written as bytes reads back the same", () => {
  const integer = fc.oneof(fc.bigInt(), fc.bigInt(-(2n ** 51n), 2n ** 51n));
  check(
    fc.property(fc.maxSafeNat(), fc.string({ unit: "binary" }), integer, (number, text, big) => {
      const reader = new ByteReader(new ByteWriter().uint(number).text(text).integer(big).bytes, 0);
      expect([reader.uint(), reader.text(), reader.integer()]).toEqual([number, text, big]);
    }),
  );
});

test("a heap gives what is left in it in order, after any removals", () => {
  check(
    fc.property(fc.array(fc.tuple(fc.nat(50), fc.boolean()), { size: "medium" }), (entries) => {
      const heap = new Heap((a, b) => a.value < b.value);
      const items = entries.map(([value, removed]) => ({ value, removed, heapIndex: -1 }));
      for (const item of items) heap.add(item);
      for (const item of items) if (item.removed) heap.remove(item);
      const kept = items.filter(({ removed }) => !removed).map(({ value }) => value);
      expect(kept.map(() => heap.pop().value)).toEqual(kept.sort((a, b) => a - b));
      expect(heap.pop()).toBeUndefined();
    }),
  );
});

test("a large map holds what one map would, across its parts", () => {
  check(
    fc.property(
      fc.array(fc.tuple(fc.nat(12).map(String), fc.bigInt(-1n, 2n)), { size: "medium" }),
      (writes) => {
        const [large, plain] = [new LargeMap(3), new Map()];
        for (const [key, value] of writes) {
          for (const map of [large, plain]) value < 0n ? map.delete(key) : map.set(key, value);
          expect([large.get(key), large.size]).toEqual([plain.get(key), plain.size]);
        }
        expect(new Map(large.entries())).toEqual(plain);
      },
    ),
  );
});

test("the hash table finds every value among colliding hashes, after any deletions", () => {
  const hash = fc.constantFrom(1, 2, 3, 62, 63, 64, 65, 127, -1, -(2 ** 31));
  check(
    fc.property(fc.array(fc.tuple(hash, fc.boolean()), { size: "medium" }), (entries) => {
      const table = new HashTable();
      for (const [value, [key]] of entries.entries()) table.add(key, 2 ** 32 + value);
      for (const [value, [key, deleted]] of entries.entries())
        if (deleted) table.delete(key, 2 ** 32 + value);
      for (const [value, [key, deleted]] of entries.entries()) {
        let slot = table.seek(key, -1);
        while (slot >= 0 && table.valueAt(slot) !== value) slot = table.seek(key, slot);
        expect(slot < 0).toBe(deleted);
      }
    }),
  );
});

test.each([0, 2 ** 32 - 8192])(
  "the id window keeps exactly the last ids across pages and a restore, from ordinal %d",
  (first) => {
    const fill = (window, from, to) => {
      for (let n = from; n < to; n++) {
        window.add(n % 2, `é${n}`, new ByteWriter().uint(n), 0, n, null);
        window.trim(5000);
      }
    };
    const live = new IdWindow([1, 2]);
    live.load({ first, next: first, counted: 0, forgottenThrough: -1, horizons: [] });
    fill(live, 0, 10_000);
    const restored = new IdWindow([3, 4]);
    restored.load(live.save());
    for (const page of live.savePages()) restored.loadPage(page);
    for (const window of [live, restored]) {
      fill(window, 10_000, 13_000);
      const found = Array.from({ length: 13_000 }, (_, n) => window.find(n % 2, `é${n}`)).filter(
        (ordinal) => ordinal >= 0,
      );
      expect(found.map((ordinal) => window.body(ordinal).uint())).toEqual(
        Array.from({ length: 5000 }, (_, n) => 8000 + n),
      );
      expect(window.find(1, "é12000")).toBe(-1);
      expect([window.mayHaveForgotten(1, 7999), window.mayHaveForgotten(1, 8000)]).toEqual([
        true,
        false,
      ]);
    }
  },
);
