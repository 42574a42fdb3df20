import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Book, DEFAULT_SETTINGS } from "@earmark/core";
import { Journals } from "@earmark/journal";
import { openLog } from "@earmark/log-store";
import { Database } from "@earmark/sqlite";
import { afterAll, expect, test } from "vitest";
import { primitives, withdraw } from "../../core/test/support.js";
import { IdIndex } from "../src/index.js";
import { history } from "./history.js";

const quiet = { info() {}, warn() {} };
const directory = mkdtempSync(join(tmpdir(), "earmark-ids-"));
const log = await openLog({ dataDir: directory });
afterAll(async () => {
  await log.close();
  rmSync(directory, { recursive: true });
});

let journals = 0;
const newJournal = () => new Journals(log, `log${journals++}`).journal("scheduler", 0);

/** A book with a small window, driven as a scheduler drives it. */
class Indexed {
  recalled = new Set();

  constructor(journal, settings) {
    this.journal = journal;
    this.settings = { ...DEFAULT_SETTINGS, idWindow: 3, ...settings };
    this.book = new Book({ ...primitives, holdsRetired: true }, this.settings);
    this.ids = new IdIndex(journal, quiet);
  }

  async fold(event, time) {
    const retired = this.ids.lookUp(this.book.retired, event);
    if (retired) {
      const records = await retired;
      if (records !== retired) for (const { window } of records) this.recalled.add(window);
      this.book.retired.recall(records);
    }
    return this.book.fold(event, time);
  }

  async commit() {
    const head = await this.journal.append(await this.journal.latest(), Buffer.from("a commit"));
    await this.ids.appending(this.book.retired, Promise.resolve(head));
  }

  /** Another machine: it has a snapshot and the log, and nothing else. */
  async successor() {
    await this.ids.rest();
    const next = new Indexed(this.journal, this.settings);
    for (const piece of this.book.save()) next.book.load(structuredClone(piece));
    await next.ids.refresh();
    next.recalled = this.recalled;
    return next;
  }

  async fill(from, to) {
    for (let number = from; number < to; number++) {
      await this.fold(withdraw(`w${number}`, null, { a: 1n }), 1);
      if (number % 2048 === 0) await this.commit();
    }
    // As a follower does, it waits for all that is owed.
    await this.ids.rest();
    await this.ids.followed(this.book.retired, await this.journal.latest());
    await this.commit();
    await this.ids.rest();
  }
}

const text = (facts) =>
  JSON.stringify(facts, (_, value) => (typeof value === "bigint" ? `${value}` : value));

test.each([
  [1, {}],
  [2, { afterRefusal: "retry", failClosed: true }],
])(
  "a window of 3 with the index decides as one that never ends: seed %i",
  async (seed, settings) => {
    const endless = new Book(primitives, { ...DEFAULT_SETTINGS, ...settings, idWindow: 1e9 });
    let indexed = new Indexed(newJournal(), settings);
    let time = 0;
    for (const event of history(seed, 52_000)) {
      const [wanted, got] = [endless.fold(event, ++time), await indexed.fold(event, time)];
      if (text(got) !== text(wanted)) expect(got, `event ${time}: ${text(event)}`).toEqual(wanted);
      if (time % 500 === 0) await indexed.commit();
      if (time % 9000 !== 0) continue;
      indexed = await indexed.successor();
      expect(indexed.ids.completes(indexed.book.retired)).toBe(true);
    }
    await indexed.ids.rest();
    expect([...indexed.recalled].sort()).toEqual([
      "amendmentIds",
      "digests",
      "settlementIds",
      "withdrawalIds",
    ]);
  },
);

test("after merges, every old id is found, new ones cost almost no read, and memory is a few bytes an id", async () => {
  const first = new Indexed(newJournal());
  await first.fill(0, 80_000);
  const indexed = await first.successor();
  expect(indexed.ids.memoryBytes / 80_000).toSatisfy((bytes) => bytes > 1 && bytes < 3);
  for (let number = 0; number < 20_000; number++)
    await indexed.fold(withdraw(`new${number}`, null, { a: 1n }), 2);
  expect(indexed.ids.reads).toBeLessThan(20);
  for (let number = 0; number < 80_000; number += 97) {
    const [{ original }] = await indexed.fold(withdraw(`w${number}`, null, { a: 1n }), 2);
    expect(original?.sequence).toBe(number + 1);
  }
});

test("two writers of one index lose nothing", async () => {
  const journal = newJournal();
  const [owner, zombie] = [new Indexed(journal), new Indexed(journal)];
  await owner.commit();
  const head = await journal.latest();
  for (let number = 0; number < 40_000; number++) {
    for (const each of [owner, zombie]) await each.fold(withdraw(`w${number}`, null, { a: 1n }), 1);
    if (number % 5000 === 0)
      await Promise.all([owner, zombie].map(({ ids, book }) => ids.followed(book.retired, head)));
  }
  for (const indexed of [owner, await zombie.successor()]) {
    expect(indexed.ids.memoryBytes).toBeGreaterThan(0);
    for (let number = 0; number < 40_000; number += 397) {
      const [{ original }] = await indexed.fold(withdraw(`w${number}`, null, { a: 1n }), 2);
      expect(original?.sequence).toBe(number + 1);
    }
  }
});

test.each(["shelves", "runs"])(
  "an index that has lost its %s never takes an old id for new",
  async (part) => {
    const indexed = new Indexed(newJournal());
    await indexed.fill(0, 20_000);
    const manifests = indexed.journal.beside("ids");
    const { shelves, runs } = JSON.parse(
      (await manifests.commitAt((await manifests.length()) - 1)).payload,
    );
    for (const name of part === "runs" ? runs.map(({ name }) => name) : [shelves])
      await indexed.journal.beside(name).drop();
    await expect(indexed.fold(withdraw("w1", null, { a: 1n }), 2)).rejects.toThrow(
      /must be rebuilt/,
    );
    const next = await indexed.successor();
    expect(next.ids.completes(next.book.retired)).toBe(false);
  },
);

test("shelves that were lost, and whose numbers later ones took, never make an old id new", async () => {
  const indexed = new Indexed(newJournal());
  await indexed.fill(0, 20_000);
  const manifests = indexed.journal.beside("ids");
  const { shelves } = JSON.parse(
    (await manifests.commitAt((await manifests.length()) - 1)).payload,
  );
  const database = new Database(join(directory, "log.db"));
  database.run("DELETE FROM entries WHERE stream = ?", `${indexed.journal.name}-${shelves}`);
  database.close();
  const goOn = async () => {
    await indexed.fill(20_000, 40_000);
    return indexed.fold(withdraw("w1", null, { a: 1n }), 2);
  };
  await expect(goOn()).rejects.toThrow(/must be rebuilt/);
});

test("an index of another history is not believed", async () => {
  const journal = newJournal();
  const indexed = new Indexed(journal);
  await indexed.fill(0, 10_000);
  expect((await indexed.successor()).ids.memoryBytes).toBeGreaterThan(0);
  const other = newJournal();
  await other.append(await other.latest(), Buffer.from("another commit"));
  other.beside = (suffix) => journal.beside(suffix);
  const ids = new IdIndex(other, quiet);
  await ids.refresh();
  expect([ids.memoryBytes, ids.completes(indexed.book.retired)]).toEqual([0, false]);
});
