import { readFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, afterEach, beforeAll, describe, expect, test } from "vitest";
import { cleanUp, eventually, ROOT } from "../support/cli.js";
import {
  balancesBy,
  noSource,
  settledIn,
  sql,
  startSource,
  systemFor,
  WALLET_FLAGS,
  WALLETS,
} from "./support.js";

describe.skipIf(noSource)("following PostgreSQL", () => {
  let source;
  let system;
  let url;
  beforeAll(async () => {
    source = await startSource();
  });
  afterEach(async () => {
    await system?.stop();
    cleanUp();
  });
  afterAll(() => source?.stop());

  async function follow(schema, flags, ...more) {
    url = await source.createDatabase();
    await sql(url, schema);
    system = await systemFor(url, flags);
    const follower = system.follow(...more);
    await follower.logged("following");
    return follower;
  }

  /** After each statement, the ledger has just what the query gives. */
  async function expectInStep(query, statements) {
    for (const statement of statements) {
      await sql(url, statement);
      expect(settledIn(await system.inStep()), statement).toEqual(await balancesBy(url, query));
    }
    expect(await system.alarms()).toEqual([]);
  }

  test("a payment's debit and cover are one settlement, and an idle source's slot moves on", async () => {
    const follower = await follow(
      `${WALLETS} INSERT INTO wallets VALUES ('ann', 100)`,
      WALLET_FLAGS,
      "--metrics-port",
      0,
    );
    const withdraw = (id, amount) =>
      system.client.withdraw({ id, reservations: [{ account: "ann", amount }] });
    expect([(await withdraw("w1", 70)).outcome, (await withdraw("w2", 31)).outcome]).toEqual([
      "SufficientBalance",
      "InsufficientBalance",
    ]);
    await sql(url, "UPDATE wallets SET cents = cents - 70; INSERT INTO paid VALUES ('w1'), (NULL)");
    await system.inStep();
    expect(await system.client.balance("ann")).toMatchObject({ settled: 30n, reserved: 0n });
    const changes = (await system.activity()).filter(({ type }) => type === "BalancesChanged");
    expect(changes.flatMap(({ balances }) => balances)).toMatchObject([
      { delta: "100" },
      { delta: "-70", cleared: "70" },
    ]);

    // The table of payments has no key, and the application must still be able to change it.
    await sql(url, "DELETE FROM paid; CREATE TABLE other AS SELECT generate_series(1, 10000)");
    const [{ lsn }] = await sql(url, "SELECT pg_current_wal_lsn() AS lsn");
    const moved =
      "SELECT FROM pg_replication_slots WHERE database = current_database() AND confirmed_flush_lsn >= $1";
    await eventually("the slot to move", async () => (await sql(url, moved, [lsn])).length);
    const { port } = await follower.logged("serving metrics");
    const metrics = await (await fetch(`http://127.0.0.1:${port}/metrics`)).text();
    expect(metrics).toMatch(/^earmark_follower_active 1$[\s\S]*^earmark_follower_lag_seconds \d/m);
    const alerts = readFileSync(join(ROOT, "infra/prometheus/alerts.yml"), "utf8");
    for (const name of alerts.match(/earmark_follower_\w+/g))
      expect(metrics).toContain(`\n${name} `);
    expect((await fetch(`http://127.0.0.1:${port}/readyz`)).status).toBe(200);
    expect((await follower.stop()).status).toBe(0);
  });

  test("deleted rows, changed keys, stored-apart values, a scale, odd names and TRUNCATE", async () => {
    const table = '"My: Books"."Wal""lets"';
    const long = "(SELECT string_agg(md5(n::text), '') FROM generate_series(1, 400) n)";
    await follow(
      `CREATE SCHEMA "My: Books"; CREATE DOMAIN euros AS numeric(30, 2);
       CREATE TABLE ${table} ("Owner:Id" text PRIMARY KEY, amount euros, notes text);
       INSERT INTO ${table} VALUES ('ann', 1.5, ${long}), ('bob', 12345678901234567890.12, ''), (U&'\\FEFFann', 7, ''), ('nil', NULL, '')`,
      ["--balances", `${table}:"Owner:Id":AMOUNT`],
    );
    await expectInStep(
      `SELECT "Owner:Id", trunc(amount * 100) FROM ${table} WHERE octet_length("Owner:Id") BETWEEN 1 AND 256`,
      [
        "SELECT",
        `UPDATE ${table} SET amount = amount + 0.01`,
        `UPDATE ${table} SET "Owner:Id" = 'Zoë''s' WHERE "Owner:Id" = 'ann'`,
        `DELETE FROM ${table} WHERE "Owner:Id" = 'bob'; INSERT INTO ${table} VALUES ('', 1), (repeat('x', 300), 1)`,
        `UPDATE ${table} SET amount = 9 WHERE "Owner:Id" = 'nil'; SAVEPOINT s; DELETE FROM ${table}; ROLLBACK TO s`
          .replace(/^/, "BEGIN; ")
          .concat("; COMMIT"),
        // A row so wide that even its key is stored apart.
        `ALTER TABLE ${table} ALTER "Owner:Id" SET STORAGE EXTERNAL, ALTER notes SET STORAGE PLAIN;
       INSERT INTO ${table} VALUES (repeat('k', 200), 1, repeat('n', 3000))`,
        `UPDATE ${table} SET amount = 2 WHERE "Owner:Id" LIKE 'kk%'`,
        `UPDATE ${table} SET amount = 3; TRUNCATE ${table}; INSERT INTO ${table} VALUES ('cy', 4)`,
        `INSERT INTO ${table} VALUES ('di', 5)`,
      ],
    );
  });

  test("postings add up, in a partitioned table that also records the payments", async () => {
    await follow(
      `CREATE TABLE postings (year int, account int, amount bigint, request uuid) PARTITION BY LIST (year);
       CREATE TABLE old PARTITION OF postings FOR VALUES IN (1); CREATE TABLE new PARTITION OF postings FOR VALUES IN (2);
       ALTER TABLE postings REPLICA IDENTITY FULL; ALTER TABLE old REPLICA IDENTITY FULL; ALTER TABLE new REPLICA IDENTITY FULL;
       INSERT INTO postings VALUES (1, 7, 100), (2, 7, 20), (1, 8, 5)`,
      ["--postings", "postings:account:amount", "--paid", "postings:request"],
    );
    const id = crypto.randomUUID();
    await system.client.withdraw({ id, reservations: [{ account: "7", amount: 50 }] });
    await expectInStep("SELECT account::text, sum(amount) FROM postings GROUP BY 1", [
      `INSERT INTO postings VALUES (2, 7, -50, '${id}'), (2, 9, 50, NULL)`,
      "UPDATE postings SET account = 9, amount = 6 WHERE account = 8",
      "UPDATE postings SET year = 2 WHERE amount = 100; DELETE FROM postings WHERE amount = 20",
      "INSERT INTO postings VALUES (1, 1, 1); TRUNCATE postings; INSERT INTO postings VALUES (1, 7, 3), (2, 7, 4)",
      "INSERT INTO postings VALUES (1, 7, 1)",
    ]);
    expect(await system.client.balance("7")).toMatchObject({ settled: 8n, reserved: 0n });
  });

  test("a transaction too large for a record is applied at once, and is a quiet repeat after a crash of the source", async () => {
    await follow(WALLETS, WALLET_FLAGS);
    const fill =
      "INSERT INTO wallets SELECT repeat('w', 200) || n, n FROM generate_series(1, 16000) n";
    await expectInStep("SELECT * FROM wallets", [
      `${fill}; UPDATE wallets SET cents = cents + 1`,
      `UPDATE wallets SET cents = 5; TRUNCATE wallets; ${fill.replace("16000", "4000")}`,
    ]);
    await source.kill();
    await source.restart();
    await expectInStep("SELECT * FROM wallets", ["DELETE FROM wallets WHERE cents > 10"]);
    const statuses = (await system.activity()).map(({ status }) => status);
    expect(statuses).toEqual(expect.arrayContaining(["partial", "stale"]));
  });

  test("a second copy stands by, and a clean stop of the source is not held up", async () => {
    const first = await follow(WALLETS, WALLET_FLAGS);
    const second = system.follow();
    await second.logged("standing by");
    await first.stop("SIGKILL");
    await expectInStep("SELECT * FROM wallets", ["INSERT INTO wallets VALUES ('ann', 1)"]);
    await source.restart();
    await expectInStep("SELECT * FROM wallets", ["INSERT INTO wallets VALUES ('bob', 2)"]);
    expect(second.stderr).not.toContain("loading");
  });
});
