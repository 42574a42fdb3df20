import { join } from "node:path";
import pg from "pg";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import {
  cleanUp,
  earmark,
  earmarkJson,
  eventFile,
  eventually,
  jsonLines,
  temporaryDirectory,
} from "../support/cli.js";
import { settlement } from "../support/events.js";
import { noSource, sql, startSource, systemFor } from "./support.js";

const BALANCES = ["--balances", "wallets:owner:euros"];

describe.skipIf(noSource)("reconciling with PostgreSQL", () => {
  let source;
  let system;
  let follower;
  beforeAll(async () => {
    source = await startSource();
    await sql(
      source.url,
      `CREATE TABLE wallets (owner text PRIMARY KEY, euros numeric);
       INSERT INTO wallets SELECT 'w' || n, 1.50 FROM generate_series(1, 1500) n;
       CREATE TABLE postings AS SELECT owner, euros / 2 AS euros FROM wallets, generate_series(1, 2)`,
    );
    system = await systemFor(source.url, [...BALANCES, "--source-scale", 2]);
    follower = system.follow();
    await follower.logged("following");
  });
  afterAll(async () => {
    await system?.stop();
    cleanUp();
    await source?.stop();
  });

  async function reconcile(...flags) {
    const args = ["reconcile", "--json", "--source", source.url, "--data", system.data, ...flags];
    const { status, stdout, stderr } = await earmark(args);
    return { status, differences: jsonLines(stdout), stderr };
  }
  const AGREES = { status: 0, differences: [], stderr: "" };

  test("a table of postings is summed", async () => {
    expect(await reconcile("--postings", "postings:owner:euros", "--source-scale", 2)).toEqual(
      AGREES,
    );
  });

  test("a busy source shows its true differences, and no other", async () => {
    let isBusy = true;
    let commits = 0;
    const writers = ["w1", "w2", "w999"].map(async (owner) => {
      const client = new pg.Client(source.url);
      await client.connect();
      const deposit =
        "UPDATE wallets SET euros = euros + 0.01 WHERE owner = $1 RETURNING pg_sleep(0.01)";
      for (; isBusy; commits++) await client.query(deposit, [owner]);
      await client.end();
    });
    try {
      await sql(source.url, "DELETE FROM wallets WHERE owner = 'w5'");
      expect(await reconcile()).toEqual(AGREES);
      await system.client.settle({
        id: "stray",
        changes: [{ account: "w7", delta: 5 }],
        covers: {},
      });
      expect(await reconcile(...BALANCES)).toEqual({
        status: 1,
        differences: [{ account: "w7", ours: "155", theirs: "150", difference: "-5" }],
        stderr: "",
      });
    } finally {
      isBusy = false;
      await Promise.all(writers);
    }
    expect(commits).toBeGreaterThan(10);
  });

  test("a follower that writes elsewhere is not waited for past the limit, and no slot is left", async () => {
    const data = temporaryDirectory();
    await earmarkJson(["run", eventFile([settlement(1, { w1: 1 })]), "--data", data]);
    expect(await reconcile("--timeout-ms", 200, "--data", data)).toEqual({
      status: 1,
      differences: [],
      stderr: expect.stringContaining("nothing was compared"),
    });
    await eventually(
      "one slot",
      async () => (await sql(source.url, "TABLE pg_replication_slots")).length === 1,
    );
  });

  test("with no follower at work, the present is compared, and only a reload may mend it", async () => {
    await system.inStep();
    await follower.stop();
    await sql(source.url, "UPDATE wallets SET euros = 9 WHERE owner = 'w8'");
    expect(await reconcile()).toMatchObject({
      status: 1,
      differences: [{ account: "w7" }, { account: "w8", ours: "150", theirs: "900" }],
      stderr: expect.stringContaining("no follower is reading"),
    });
    expect(await reconcile("--write-resync", join(system.data, "no"))).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("--reload"),
    });
  });

  test("a ledger with a feed of its own is compared, and mended, by a role that can only read", async () => {
    await sql(
      source.url,
      "CREATE ROLE reader LOGIN PASSWORD 'reader'; GRANT SELECT ON wallets TO reader",
    );
    const url = Object.assign(new URL(source.url), { username: "reader", password: "reader" });
    const own = ["--ledger", "eu", "--source", url.href];
    expect((await reconcile(...own)).stderr).toContain("needs either --balances or --postings");
    own.push(...BALANCES, "--source-scale", "2");
    const resync = join(system.data, "resync.jsonl");
    expect((await reconcile(...own, "--write-resync", resync)).differences).toHaveLength(1499);
    await earmarkJson(["run", resync, "--data", system.data]);
    expect(await reconcile(...own)).toMatchObject({ status: 0, differences: [] });
  });
});
