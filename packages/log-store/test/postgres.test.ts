import { postgresMissing, skips, startPostgres, waitUntil } from "@earmark/infra";
import { sessionSettings } from "@earmark/postgres";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { STATEMENTS } from "../src/postgres-sql.js";
import { logContract } from "./contract.js";
import { admin, as } from "./postgres-support.js";
import {
  bytes,
  FOREVER_MS,
  fault,
  fill,
  open,
  persist,
  readAll,
  startRelay,
  texts,
} from "./support.js";

/** The protocol's message that ends a statement and commits it. */
const SYNC = Buffer.from([0x53, 0, 0, 0, 4]);

let server;
let url;
async function start(options) {
  server = await startPostgres(options);
  url = await server.createDatabase();
}

describe.skipIf(skips("The PostgreSQL log's contract", postgresMissing()))("PostgreSQL", () => {
  beforeAll(() => start());
  afterAll(() => server?.stop());
  logContract(() => ({ url }));
});

const noOwnServer = skips("The PostgreSQL log's fault suite", postgresMissing({ own: true }));
describe.skipIf(noOwnServer)("PostgreSQL under faults", () => {
  beforeAll(() => start({ own: true }));
  afterAll(() => server?.stop());

  test("logs opened at once make one schema, whatever the default isolation", async () => {
    const url = `${await server.createDatabase()}?options=-c%20default_transaction_isolation%3Dserializable`;
    const logs = await Promise.all([1, 2, 3, 4, 5, 6].map(() => open({ url })));
    await Promise.all(logs.map((log) => log.append("s", 0, bytes("a"))));
    const database = await admin(url);
    expect((await database.query("TABLE earmark.log_format")).rows).toEqual([{ version: 1 }]);

    await database.query("UPDATE earmark.log_format SET version = 2");
    await expect(open({ url })).rejects.toMatchObject(fault("unsupported_format", /format 2/));
  });

  test("reading creates nothing; a role needs only SELECT, or a schema to write in", async () => {
    const url = await server.createDatabase();
    const database = await admin(url);
    await expect(open({ url, readOnly: true })).rejects.toMatchObject(
      fault("bad_configuration", /no log at postgres:\/\/127/),
    );
    await database.query("CREATE ROLE writer LOGIN");
    await expect(open({ url: as("writer", url) })).rejects.toMatchObject(
      fault("bad_configuration", /permission denied/),
    );
    await database.query("CREATE SCHEMA earmark AUTHORIZATION writer");
    const writer = await open({ url: as("writer", url) });

    await database.query(`
      CREATE ROLE auditor LOGIN;
      ALTER ROLE auditor SET default_transaction_read_only = on;
      GRANT USAGE ON SCHEMA earmark TO auditor;
      GRANT SELECT ON ALL TABLES IN SCHEMA earmark TO auditor`);
    const reader = await open({ url: as("auditor", url), readOnly: true });
    const waiting = reader.waitFor("s", 0, FOREVER_MS);
    await writer.append("s", 0, bytes("a"));
    await waiting;
    expect(texts(await readAll(reader, "s"))).toEqual(["a"]);
  });

  test("an unknown database or role is bad configuration, without the password", async () => {
    for (const wrong of [`${as("postgres:pw17", url)}_absent`, as("nobody:pw17", url)]) {
      const error = await open({ url: wrong }).catch((error) => error);
      expect(error).toMatchObject(fault("bad_configuration", /does not exist/));
      expect(error.message).not.toContain("pw17");
    }
  });

  test("entries are stored uncompressed", async () => {
    await (await open({ url })).append("zeros", 0, Buffer.alloc(100_000));
    const { rows } = await (await admin(url)).query(
      "SELECT pg_column_size(entry) AS bytes FROM earmark.entries WHERE stream = 'zeros'",
    );
    expect(rows).toEqual([{ bytes: 100_000 }]);
  });

  test("a read touches only the rows that it returns, even by a plan made early", async () => {
    const url = await server.createDatabase();
    await open({ url });
    const database = await admin(url);
    await database.query(`${sessionSettings({ deadlineMs: 10_000 })}; SET plan_cache_mode = force_generic_plan;
      INSERT INTO earmark.entries VALUES ('first', 0, 'a'); ANALYZE earmark.entries`);
    await database.query(`
      PREPARE page AS ${STATEMENTS.read}; EXECUTE page('first', 0, 3);
      PREPARE lengths AS ${STATEMENTS.lengths}; EXECUTE lengths('{s}');
      INSERT INTO earmark.entries SELECT 's', n, repeat('x', 500)::bytea FROM generate_series(0, 9999) n`);
    for (const call of ["page('s', 5000, 3)", "lengths('{s}')"]) {
      const { rows } = await database.query(
        `EXPLAIN (ANALYZE, BUFFERS, FORMAT JSON) EXECUTE ${call}`,
      );
      expect(rows[0]["QUERY PLAN"][0].Plan["Shared Hit Blocks"]).toBeLessThan(20);
    }
  });

  test("a writer paused before its last byte holds no lock", async () => {
    const relay = await startRelay(url);
    const successor = await open({ url });
    const [appender, truncater] = [await open({ url: relay.url }), await open({ url: relay.url })];
    relay.toServer = (chunk) => (chunk.subarray(-5).equals(SYNC) ? chunk.subarray(0, -1) : chunk);

    appender.append("paused", 0, bytes("a")).catch(() => {});
    await waitUntil("the append", async () => (await successor.length("paused")) === 1);
    await successor.append("paused", 1, bytes("b"));

    truncater.truncate("paused", 1).catch(() => {});
    const isGone = () => successor.read("paused", 0, 1).then(() => false, Boolean);
    await waitUntil("the truncation", isGone);
    await successor.append("paused", 2, bytes("c"));
    await successor.truncate("paused", 2);

    const { rows } = await (await admin(url)).query(
      "SELECT mode FROM pg_locks WHERE locktype IN ('advisory', 'transactionid')",
    );
    expect(rows).toEqual([]);
    await Promise.all([appender.close(), truncater.close()]);
  });

  test("a silent server fails calls at the deadline, and a repeat settles the append", async () => {
    const relay = await startRelay(url);
    const log = await persist(() => open({ url: relay.url, deadlineMs: 300 }));
    relay.toClient = relay.nothing;
    await expect(log.append("silent", 0, bytes("a"))).rejects.toMatchObject(
      fault("outcome_unknown", /no answer/),
    );
    await Promise.all(
      [log.length("silent"), open({ url: relay.url, deadlineMs: 300 })].map((call) =>
        expect(call).rejects.toMatchObject(fault("unavailable")),
      ),
    );
    relay.toClient = relay.all;
    await persist(() => log.append("silent", 0, bytes("a")));
    expect(texts(await readAll(await open({ url }), "silent"))).toEqual(["a"]);
  });

  test("appends are announced, and a wait ends even if the announcement is lost", async () => {
    const log = await open({ url });
    const database = await admin(url);
    await database.query("LISTEN earmark_log");
    const announced = new Promise((resolve) => database.once("notification", resolve));
    await log.append("quiet one", 0, bytes("a"));
    expect(await announced).toMatchObject({ payload: "0 quiet one" });

    const [unwritten, unannounced] = ["loud one", "quiet one"].map((stream) =>
      log.waitFor(stream, 1, FOREVER_MS),
    );
    // Nothing is written here, so only the listener can end this wait.
    const announcing = setInterval(() => database.query("NOTIFY earmark_log, '1 loud one'"), 100);
    await unwritten.finally(() => clearInterval(announcing));
    await (await admin(url)).query("INSERT INTO earmark.entries VALUES ('quiet one', 1, 'b')");
    await unannounced;
  });

  test("a crash loses nothing acknowledged, even with synchronous_commit off", async () => {
    const log = await open({ url: `${url}?options=-c%20synchronous_commit%3Doff` });
    const reader = await open({ url });
    const waiting = reader.waitFor("crash", 3, FOREVER_MS);
    await fill(log, "crash", ["a", "b", "c"]);
    await server.kill();

    await expect(log.length("crash")).rejects.toMatchObject(fault("unavailable"));
    await expect(open({ url })).rejects.toMatchObject(fault("unavailable", /ECONNREFUSED/));
    await server.restart();
    await persist(() => log.append("crash", 3, bytes("d")));
    await waiting;
    expect(texts(await persist(() => readAll(reader, "crash")))).toEqual(["a", "b", "c", "d"]);
  });
});
