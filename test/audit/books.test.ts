import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { allPages, differences, SortedBalances } from "@earmark/audit";
import { systemClock } from "@earmark/runtime";
import { afterAll, afterEach, beforeAll, describe, expect, test } from "vitest";
import {
  cleanUp,
  earmark,
  earmarkJson,
  eventFile,
  jsonLines,
  start,
  temporaryDirectory,
} from "../support/cli.js";
import { settlement, withdrawal } from "../support/events.js";
import { amounts, collect, randomFrom, TestLog } from "./support.js";

afterAll(cleanUp);

/** Some would be cut, or sorted another way, by anything that does not go by their bytes. */
const ODD = ["a", "a\0", "a\0b", "a:1", "a\n", "ab", "\uFFFD", "🐝", "🐞", "Z", "é"];
const byBytes = (a, b) => Buffer.compare(Buffer.from(a), Buffer.from(b));
const namesIn = ({ balances }) => balances.map(({ account }) => account);
const many = (count, amount) =>
  Object.fromEntries(Array.from({ length: count }, (_, number) => [`n${number}`, amount]));

describe("from the index", () => {
  let log;
  afterEach(() => log.close());

  test("pages of balances are of one moment, in the order of bytes", async () => {
    log = await TestLog.create();
    await log.add(settlement(1, Object.fromEntries(ODD.map((name) => [name, 5]))));
    const audit = log.audit();
    const listed = [];
    for await (const page of allPages((paging) => audit.balances({ ...paging, limit: 2 }))) {
      expect(page.settledVersion).toBe(1);
      listed.push(...page.balances);
      await log.add(settlement(listed.length + 1, { "🐝": 1, later: 1 }));
    }
    expect(listed).toEqual(ODD.toSorted(byBytes).map((account) => ({ account, ...amounts(5, 0) })));
    expect(namesIn(await audit.balances({ prefix: "a\0" }))).toEqual(["a\0", "a\0b"]);
  });

  test("a filter finds what lies beyond the rows that one page looks at", async () => {
    log = await TestLog.create();
    await log.add(
      settlement(1, { ...many(2100, 0), x: 9, y: -1, z: 4 }),
      withdrawal("w", 2, { x: 2 }),
      withdrawal("refused", null, { stranger: 2 }),
    );
    const audit = log.audit();
    const only = async (kind) =>
      (await collect(allPages((paging) => audit.balances({ ...paging, only: kind })))).map(namesIn);
    expect(await only("nonzero")).toEqual([[], ["x", "y", "z"]]);
    expect(await only("reserved")).toEqual([[], ["x"]]);
    expect(await only("overdrawn")).toEqual([[], ["y"]]);
    expect(namesIn(await audit.balances({ prefix: "s" }))).toEqual([]);
  });

  test("reservations are listed once each, as they stand, and their age outlasts a step of the clock", async () => {
    log = await TestLog.create();
    const hold = { holdMs: 60_000 };
    await log.add(
      settlement(1, { a: 100, b: 100 }),
      withdrawal("both", 3, { a: 1, b: 2 }),
      withdrawal("paid", 2, { a: 4 }),
      withdrawal("held", null, { b: 8 }, hold),
      withdrawal("freed", null, { b: 16 }, hold),
      { type: "release", id: "freed" },
      { type: "commit", id: "held" },
      settlement(2, { a: -4 }, { covers: { through: 2 } }),
    );
    log.stepClock(-3_600_000);
    await log.commit();
    const audit = log.audit({ clock: { ...systemClock, now: () => log.time } });
    const first = await audit.reservations({ limit: 1 });
    const legs = [
      { account: "a", amount: "1" },
      { account: "b", amount: "2" },
    ];
    expect(first.reservations).toMatchObject([
      { id: "both", amounts: legs, state: "reserved", ageMs: 6000 },
    ]);
    expect(await audit.reservations({ after: first.next })).toMatchObject({
      reservations: [{ id: "held", state: "committed", ageMs: 4000 }],
      next: null,
    });
    const ids = async (query) => (await audit.reservations(query)).reservations.map(({ id }) => id);
    expect(await ids({ account: "a" })).toEqual(["both"]);
    expect(await ids({ account: "b", after: first.next })).toEqual(["held"]);
    expect(await ids({ state: "committed" })).toEqual(["held"]);
    expect(await ids({ minAgeMs: 4001 })).toEqual(["both"]);
  });

  test("an account with very many reservations has them in the order of age too", async () => {
    log = await TestLog.create();
    const ids = Object.keys(many(10_002, 0));
    await log.add(
      settlement(1, { hot: 20_000, other: 1 }),
      withdrawal("aside", 2, { other: 1 }),
      ...ids.map((id, at) => withdrawal(id, 20_000 - at, { hot: 1 })),
    );
    const audit = log.audit();
    const pages = await collect(
      allPages((paging) => audit.reservations({ ...paging, account: "hot" })),
    );
    expect(pages.flatMap(({ reservations }) => reservations.map(({ id }) => id))).toEqual(ids);
  });

  test.each([1, 2, 3, 4, 5, 6])(
    "whole or in slices, a comparison finds the same, for seed %i",
    async (seed) => {
      const random = randomFrom(seed);
      const some = () => new Map(ODD.filter(() => random(3) > 0).map((name) => [name, random(3)]));
      const [ours, theirs, prefix] = [some(), some(), ["", "a", "é"][seed % 3]];
      log = await TestLog.create();
      await log.add(settlement(1, Object.fromEntries(ours)));
      const audit = log.audit();
      const expected = ODD.toSorted(byBytes)
        .filter((name) => name.startsWith(prefix))
        .map((account) => ({
          account,
          ours: ours.get(account)?.toString() ?? null,
          theirs: theirs.get(account)?.toString() ?? null,
          difference: String((theirs.get(account) ?? 0) - (ours.get(account) ?? 0)),
        }))
        .filter(({ difference }) => difference !== "0");

      const sorted = new SortedBalances();
      for (const [account, balance] of theirs)
        sorted.add({ account, balance: BigInt(balance), line: 0 });
      const pages = allPages((paging) => audit.balances({ ...paging, prefix, limit: 2 }));
      expect(await collect(differences(pages, sorted.startingWith(prefix)))).toEqual(expected);
      sorted.close();

      const found = [];
      let rest = [...theirs.keys()].sort(byBytes);
      for (let after; after !== null; ) {
        const slice = rest
          .slice(0, 2)
          .map((account) => ({ account, balance: theirs.get(account) }));
        const through = rest.length > 2 ? rest[1] : undefined;
        const page = await audit.reconcile(slice, { after, through, prefix, limit: 1 + random(3) });
        found.push(...page.differences);
        rest = rest.filter((name) => byBytes(name, page.through ?? name) > 0);
        after = page.next;
      }
      expect(found).toEqual(expected);
    },
  );
});

describe("on the command line", () => {
  const NAME = "=1+1\u001b";
  let data;
  const command = (args, input) => earmark([...args, "--data", data], { input });

  beforeAll(async () => {
    data = temporaryDirectory();
    const events = `type,id,account,amount,version,covers through
      settlement,,ann,"1,200.50",1,1
      settlement,,${NAME},0.07,1,1
      settlement,,ann,(0.50),2,2
      withdrawal,@rent,ann,600,3,
      Total,,,1800.07,,`;
    const { stdout, stderr } = await command(["run", "-", "--decimals", 2], events);
    expect(stdout).toContain("reserved 600.00 on ann");
    expect(stderr).toContain("line 6: was left out, as a row of totals");
  });

  test("tables and CSV have major units and keep text as text, and JSON has minor units", async () => {
    const [table, csv, json, held, statement] = await Promise.all(
      [
        ["balances"],
        ["balances", "--csv"],
        ["balances", "--json"],
        ["reservations", "--csv"],
        ["statement", "ann", "--csv"],
      ].map(async (args) => (await command([...args, "--decimals", 2])).stdout),
    );
    expect(table.split("\n")).toEqual([
      "ACCOUNT     SETTLED  RESERVED  AVAILABLE",
      "=1+1\\u001b     0.07      0.00       0.07",
      "ann         1200.00    600.00     600.00",
      "",
    ]);
    expect(csv).toBe(
      `\uFEFFaccount,settled,reserved,available\r\n"'${NAME}",0.07,0.00,0.07\r\n"ann",1200.00,600.00,600.00\r\n`,
    );
    expect(jsonLines(json)).toEqual([
      { account: NAME, ...amounts(7, 0) },
      { account: "ann", ...amounts(120_000, 60_000) },
    ]);
    expect(held).toMatch(/\r\n"'@rent","ann",600.00,reserved,\d+ \w+,2\S+Z,\r\n$/);
    expect(statement).toContain(",settle,,-0.50,0.00,1200.00,0.00,1200.00,");
  });

  test("reconcile goes by the version asked for", async () => {
    const books = `account;balance\nann;1 200,50\n${NAME};0,07\nclosed;0\n;1 200,57`;
    const args = ["reconcile", "-", "--decimals", 2];
    const [then, now] = await Promise.all([
      command([...args, "--at-version", 1], books),
      command(args, books),
    ]);
    expect(then).toMatchObject({
      status: 0,
      stdout: "",
      stderr: expect.stringContaining("No difference"),
    });
    expect(now).toMatchObject({
      status: 1,
      stdout: expect.stringMatching(/\nann +1200.00 +1200.50 +0.50\n$/),
    });
  });

  test("the past is mended only where nothing has settled since, with a version or without", async () => {
    const own = temporaryDirectory();
    const events = [settlement(1, { a: 1, b: 1 }), settlement("later", { b: 5 })];
    await earmarkJson(["run", eventFile(events), "--data", own]);
    const mend = async (name, rows) => {
      const args = ["reconcile", "-", "--at-version", 1, "--write-resync", join(own, name)];
      const input = `account,balance\n${rows}`;
      const { status, stderr } = await earmark([...args, "--data", own], { input });
      return [status, existsSync(join(own, name)), stderr];
    };
    expect(await Promise.all([mend("quiet", "a,2\nb,1"), mend("moved", "a,2\nb,2")])).toEqual([
      [1, true, expect.stringContaining("Wrote a resync")],
      [1, false, expect.stringContaining('"b" has moved since')],
    ]);
  });

  test("the resync that it writes mends every difference, and frees nothing", async () => {
    const [books, resync] = ["books.csv", "resync.jsonl"].map((name) => join(data, name));
    const rows = Object.entries({ account: "balance", ann: 70_000, ...many(4000, 1) });
    writeFileSync(books, rows.join("\n"));
    const args = ["reconcile", books, "--json"];
    const first = await command([...args, "--write-resync", resync]);
    expect([first.status, jsonLines(first.stdout).length]).toEqual([1, 4002]);

    const impatient = start([...args, "--data", data]);
    impatient.child.stdout.destroy();
    expect((await impatient.exited).status).toBe(1);
    expect((await command([...args, "--write-resync", books])).status).toBe(2);
    expect(readFileSync(books, "utf8")).toBe(rows.join("\n"));

    await earmarkJson(["run", resync, "--fail-closed", "--data", data]);
    expect(await command(args)).toEqual({ status: 0, stdout: "", stderr: "" });
    expect(await earmarkJson(["reservations", "--data", data])).toMatchObject([{ id: "@rent" }]);
  });
});
