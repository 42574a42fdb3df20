import {
  freePort,
  opensslMissing,
  postgresMissing,
  skips,
  startPostgres,
  waitUntil,
} from "@earmark/infra";
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { openLog } from "../src/index.js";
import { across, admin, as } from "./postgres-support.js";
import { bytes, fault, fill, open, persist, readAll, startRelay, texts } from "./support.js";

const noServer = postgresMissing({ own: true });

describe.skipIf(skips("PostgreSQL's sslmode", noServer, opensslMissing()))("sslmode", () => {
  let server;
  beforeAll(async () => {
    const tlsRules = ["hostnossl all tls_only all reject", "hostssl all plain_only all reject"];
    server = await startPostgres({ own: true, tlsRules });
  });
  afterAll(() => server?.stop());

  test("prefer and allow get what libpq would, and print no warning", async () => {
    const database = await admin(server.url);
    for (const role of ["either", "tls_only", "plain_only"])
      await database.query(`CREATE ROLE ${role} LOGIN SUPERUSER`);
    const warn = vi.spyOn(process, "emitWarning");
    for (const [mode, role, ssl] of [
      ["prefer", "either", true],
      ["prefer", "plain_only", false],
      ["allow", "either", false],
      ["allow", "tls_only", true],
    ]) {
      await open({ url: `${as(role, server.url)}?sslmode=${mode}&application_name=${mode}` });
      const { rows } = await database.query(
        "SELECT DISTINCT ssl FROM pg_stat_ssl JOIN pg_stat_activity USING (pid) WHERE usename = $1 AND application_name = $2",
        [role, mode],
      );
      expect(rows, `${mode} as ${role}`).toEqual([{ ssl }]);
    }
    await expect(open({ url: `${server.url}?sslmode=require` })).rejects.toMatchObject(
      fault("bad_configuration", /self-signed certificate/),
    );
    expect(warn).not.toHaveBeenCalled();
  });
});

describe.skipIf(skips("PostgreSQL with a standby", noServer))("a primary and a standby", () => {
  let primary;
  let standby;
  let url;
  beforeAll(async () => {
    primary = await startPostgres({ own: true });
    url = primary.url;
    await (await openLog({ url, dataDir: "unused" })).close();
    standby = await primary.startStandby();
  });
  afterAll(() => Promise.all([standby?.stop(), primary?.stop()]));

  test.each(["prefer", "allow"])("sslmode=%s takes a server without TLS", async (mode) => {
    await fill(await open({ url: `${url}?sslmode=${mode}` }), mode, ["a"]);
  });

  test("target_session_attrs picks the host; without it, the primary is preferred", async () => {
    const replay = await admin(standby.url);
    await replay.query("SELECT pg_wal_replay_pause()");
    onTestFinished(async () => void (await replay.query("SELECT pg_wal_replay_resume()")));
    await waitUntil("the pause", async () => {
      const { rows } = await replay.query("SELECT pg_get_wal_replay_pause_state() AS state");
      return rows[0].state === "paused";
    });
    await fill(await open({ url }), "ahead", ["a"]);

    const down = await freePort();
    for (const [wanted, hosts, answerer] of [
      ["", [down, standby, primary], "primary"],
      ["", [down, standby], "standby"],
      ["any", [down, standby, primary], "standby"],
      ["any", [primary, standby], "primary"],
      ["read-write", [standby, primary], "primary"],
      ["primary", [standby, primary], "primary"],
      ["read-only", [primary, standby], "standby"],
      ["standby", [primary, standby], "standby"],
      ["prefer-standby", [primary, standby], "standby"],
      ["prefer-standby", [down, primary], "primary"],
    ]) {
      const query = wanted && `?target_session_attrs=${wanted}`;
      const log = await open({ url: across(url, hosts, query), readOnly: true });
      expect((await log.length("ahead")) ? "primary" : "standby", wanted).toBe(answerer);
    }
    await expect(
      open({ url: across(url, [down, standby], "?target_session_attrs=read-write") }),
    ).rejects.toMatchObject(fault("unavailable", /ECONNREFUSED.*is read-only/));
  });

  test("hosts and ports may be lists among the options", async () => {
    const ports = [await freePort(), new URL(url).port];
    const listed = `postgres:///postgres?user=postgres&host=127.0.0.1,127.0.0.1&port=${ports}`;
    await fill(await open({ url: listed }), "listed", ["a"]);
  });

  test("a silent host is passed over, and a refused role is not", async () => {
    const silent = await startRelay(url);
    silent.toClient = silent.nothing;
    const patient = across(url, [silent, primary], "?connect_timeout=1");
    await fill(await persist(() => open({ url: patient })), "past", ["a"]);
    await expect(
      open({ url: across(as("nobody", url), [primary, standby]) }),
    ).rejects.toMatchObject(fault("bad_configuration", /"nobody" does not exist/));
  });

  test("appends to two streams wait for a synchronous standby side by side", async () => {
    const url = await primary.createDatabase();
    await open({ url });
    const database = await admin(url);
    // As the first release made it.
    await database.query(`
      CREATE OR REPLACE PROCEDURE earmark.append_entry(text, bigint, bytea, INOUT done boolean)
      LANGUAGE plpgsql AS $$ BEGIN
        INSERT INTO earmark.entries VALUES ($1, $2, $3);
        PERFORM pg_notify('earmark_log', $2 || ' ' || $1);
        done := true;
        COMMIT;
      END $$;
      CREATE ROLE guest LOGIN;
      GRANT USAGE ON SCHEMA earmark TO guest;
      GRANT SELECT, INSERT ON ALL TABLES IN SCHEMA earmark TO guest`);
    // One who does not own the procedure cannot replace it, and works all the same.
    await fill(await open({ url: as("guest", url) }), "guest", ["a"]);
    const log = await open({ url, deadlineMs: 100_000 });

    const awaitStandbys = async (names) => {
      await database.query(`ALTER SYSTEM SET synchronous_standby_names = '${names}'`);
      await database.query("SELECT pg_reload_conf()");
    };
    const waits = async () => {
      const { rows } = await database.query(
        "SELECT wait_event FROM pg_stat_activity WHERE wait_event IN ('SyncRep', 'object')",
      );
      return rows.map((row) => row.wait_event);
    };
    await awaitStandbys("absent");
    const appends = [];
    try {
      // The setting takes effect a moment later, and appends before that just go through.
      await waitUntil("two appends to wait", async () => {
        if ((await waits()).length >= 2) return true;
        appends.push(log.append(`stream ${appends.length}`, 0, bytes("a")));
        return false;
      });
      expect(await waits()).not.toContain("object");
    } finally {
      await awaitStandbys("");
      await Promise.all(appends);
    }
  });

  test("a writer follows a promotion", async () => {
    const log = await open({ url: across(url, [primary, standby]) });
    await fill(log, "promoted", ["a"]);
    const copy = await open({ url: standby.url, readOnly: true });
    await waitUntil("the standby", async () => (await copy.length("promoted")) === 1);
    await primary.kill();
    await expect(log.append("promoted", 1, bytes("b"))).rejects.toThrow();
    await (await admin(standby.url)).query("SELECT pg_promote()");
    await persist(() => log.append("promoted", 1, bytes("b")));
    expect(texts(await readAll(log, "promoted"))).toEqual(["a", "b"]);
  });
});
