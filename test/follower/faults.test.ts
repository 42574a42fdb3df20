import { execFileSync } from "node:child_process";
import { cpSync, rmSync } from "node:fs";
import { startPostgres } from "@earmark/infra";
import { afterAll, afterEach, beforeAll, describe, expect, test } from "vitest";
import { cleanUp, earmark, eventually, temporaryDirectory } from "../support/cli.js";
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

const FUNDED = `${WALLETS} INSERT INTO wallets VALUES ('ann', 100), ('bob', 5)`;

describe.skipIf(noSource)("a follower", () => {
  let source;
  beforeAll(async () => {
    source = await startSource();
  });
  afterEach(cleanUp);
  afterAll(() => source?.stop());

  describe("that cannot go on puts the ledger in doubt, and --reload mends it", () => {
    let url;
    let system;
    let follower;
    const withdraw = (id) =>
      system.client.withdraw({ id, reservations: [{ account: "ann", amount: 10 }] });
    const pay = (id) =>
      sql(
        url,
        `UPDATE wallets SET cents = cents - 10 WHERE owner = 'ann'; INSERT INTO paid VALUES ('${id}')`,
      );

    async function begin() {
      url = await source.createDatabase();
      await sql(url, FUNDED);
      system = await systemFor(url, WALLET_FLAGS);
      follower = system.follow();
      await follower.logged("following");
      await Promise.all(["paid unseen", "unpaid"].map(withdraw));
    }

    async function expectDoubtAndCure(why, mend = "SELECT") {
      const alarm = await eventually("doubt", async () =>
        (await system.alarms()).find(({ cause }) => cause === "feed_broken"),
      );
      expect(alarm.message).toMatch(why);
      await expect(withdraw("later")).rejects.toMatchObject({ code: "ledger_in_doubt" });
      const slots = "SELECT FROM pg_replication_slots WHERE database = current_database()";
      await eventually("the slot to go", async () => (await sql(url, slots)).length === 0);
      await sql(url, mend);
      await pay("paid unseen");
      const { status, stderr } = await system.reload();
      expect(status, stderr).toBe(0);
      await sql(url, "INSERT INTO wallets VALUES ('cy', 1)");
      const book = await system.inStep();
      expect(settledIn(book)).toEqual(
        await balancesBy(url, "SELECT owner, trunc(cents) FROM wallets"),
      );
      expect([book.doubts("main"), book.reservedIds("main")]).toEqual([[], ["unpaid"]]);
      expect((await withdraw("later")).outcome).toBe("SufficientBalance");
      await system.stop();
    }

    test.each([
      [
        "a lost slot",
        "SELECT pg_drop_replication_slot(slot_name) FROM pg_replication_slots WHERE database = current_database()",
        /slot earmark_main_\d+ is lost/,
      ],
      [
        "a slot that another moved on",
        "SELECT pg_replication_slot_advance(slot_name, pg_current_wal_lsn()) FROM pg_replication_slots WHERE database = current_database()",
        /does not follow/,
      ],
    ])("%s", async (_, fault, why) => {
      await begin();
      await follower.stop();
      await sql(url, "UPDATE wallets SET cents = 0 WHERE owner = 'bob'");
      await eventually("the slot to be free", () => sql(url, fault).catch(() => null));
      system.follow();
      await expectDoubtAndCure(why);
    });

    test("a table that was rewritten", async () => {
      await begin();
      await sql(url, "ALTER TABLE wallets ALTER cents TYPE numeric USING cents - 1");
      await expectDoubtAndCure(/was changed/);
    });

    test("a source that was restored with its slot, and has since gone further than it was", async () => {
      await begin();
      await follower.stop();
      const backup = temporaryDirectory();
      const [{ data_directory: files }] = await sql(url, "SHOW data_directory");
      await source.kill();
      execFileSync("cp", ["-a", `${files}/.`, backup]);
      await source.restart();
      follower = system.follow();
      await sql(url, "UPDATE wallets SET cents = 1000 WHERE owner = 'bob'");
      await system.inStep();
      await follower.stop();
      await source.kill();
      rmSync(files, { recursive: true });
      execFileSync("cp", ["-a", backup, files]);
      await source.restart();
      await sql(url, "CREATE TABLE other AS SELECT generate_series(1, 100000)");
      system.follow();
      await expectDoubtAndCure(/restored to an earlier time/);
    });

    test("an Earmark that was restored", async () => {
      await begin();
      const [{ data }, backup] = [system, temporaryDirectory()];
      await Promise.all([follower.stop(), system.stop()]);
      cpSync(data, backup, { recursive: true });
      system = await systemFor(url, WALLET_FLAGS, data);
      follower = system.follow();
      await sql(url, "UPDATE wallets SET cents = 0 WHERE owner = 'bob'");
      const [{ lsn }] = await sql(url, "SELECT pg_current_wal_lsn() AS lsn");
      const moved =
        "SELECT FROM pg_replication_slots WHERE database = current_database() AND confirmed_flush_lsn >= $1";
      await eventually("the slot to move", async () => (await sql(url, moved, [lsn])).length);
      await Promise.all([follower.stop(), system.stop()]);
      rmSync(data, { recursive: true });
      system = await systemFor(url, WALLET_FLAGS, backup);
      system.follow();
      await expectDoubtAndCure(/restored to an earlier time/);
    });
  });

  describe("that is set up wrongly says what to do, and leaves no slot", () => {
    let url;
    beforeAll(async () => {
      url = await source.createDatabase();
      await sql(
        url,
        `${FUNDED}; CREATE VIEW seen AS TABLE wallets;
         CREATE TABLE odd (id int PRIMARY KEY, owner text UNIQUE, nick text, cents int, rough float, free numeric UNIQUE);
         CREATE TABLE fine (owner text PRIMARY KEY, euros numeric); INSERT INTO fine VALUES ('ann', 1.005);
         CREATE ROLE plain LOGIN; CREATE ROLE blind LOGIN REPLICATION; CREATE ROLE reader LOGIN REPLICATION;
         GRANT SELECT ON wallets TO reader`,
      );
    });

    const follow = (from, flags) =>
      earmark([
        "follow",
        "postgres",
        "--source",
        from,
        "--data",
        temporaryDirectory(),
        ...flags.split(" "),
      ]);

    test.each([
      ["postgres", "--paid paid:request", "either --balances or --postings"],
      ["postgres", "--balances wallets:cents", "takes table:key:column"],
      ["postgres", "--balances wallet:owner:cents", "no table wallet;"],
      ["postgres", "--balances wallets:owner:cent", 'no column cent; did you mean "cents"'],
      ["postgres", "--balances seen:owner:cents", "not a view"],
      ["postgres", "--balances odd:id:rough", "double precision, but an amount must be exact"],
      ["postgres", "--balances odd:nick:cents", "CREATE UNIQUE INDEX ON public.odd (nick)"],
      ["postgres", "--balances odd:owner:cents", "ALTER TABLE odd REPLICA IDENTITY FULL"],
      ["postgres", "--postings wallets:owner:cents", "ALTER TABLE wallets REPLICA IDENTITY FULL"],
      ["plain", "--balances wallets:owner:cents", "ALTER ROLE plain REPLICATION"],
      ["blind", "--balances wallets:owner:cents", "GRANT SELECT ON public.wallets TO blind"],
      ["reader", "--balances wallets:owner:cents", "must own its tables"],
      [
        "postgres",
        "--balances fine:owner:euros --source-scale 2",
        '1.005 for "ann", which is not a number with at most 2 decimals',
      ],
    ])("as %s with %s", async (role, flags, cure) => {
      const { status, stderr } = await follow(url.replace("//postgres@", `//${role}@`), flags);
      expect([status, stderr]).toEqual([2, expect.stringContaining(cure)]);
      expect(
        await sql(url, "SELECT FROM pg_replication_slots WHERE database = current_database()"),
      ).toEqual([]);
    });

    test("on a server whose log is not logical", async () => {
      const other = await startPostgres({ own: true });
      const { status, stderr } = await follow(other.url, "--balances wallets:owner:cents").finally(
        () => other.stop(),
      );
      expect([status, stderr]).toEqual([2, expect.stringContaining("SET wal_level = logical")]);
    });
  });
});
