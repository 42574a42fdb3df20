import { once } from "node:events";
import { createConnection, createServer } from "node:net";
import {
  postgresMissing,
  redisMissing,
  skips,
  startPostgres,
  startRedis,
  waitUntil,
} from "@earmark/infra";
import { silentLogger } from "@earmark/runtime";
import { Redis } from "ioredis";
import pg from "pg";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { MemoryCache } from "../src/cache/memory.js";
import { RedisCache } from "../src/cache/redis.js";
import { estimated, expectAvailable, precheckContract } from "./contract.js";
import { propertyContract } from "./property.js";
import { rulesContract } from "./rules.js";
import { createWorld, settlement, UNDER_WAY, withdrawal } from "./world.js";

const MILLION = 1_000_000n;
const cannotRun = skips("Precheck on its servers", postgresMissing({ own: true }), redisMissing());

describe.skipIf(cannotRun)("on PostgreSQL and Redis", () => {
  let postgres;
  let redis;
  beforeAll(async () => {
    [postgres, redis] = await Promise.all([startPostgres({ own: true }), startRedis()]);
  });
  afterAll(() => Promise.all([postgres?.stop(), redis?.stop()]));

  async function sql(text) {
    const client = new pg.Client(postgres.url);
    await client.connect();
    return client.query(text).finally(() => client.end());
  }

  async function onRedis(work, { url } = redis) {
    const client = new Redis(url);
    return work(client).finally(() => client.disconnect());
  }

  async function newStores() {
    await sql("DROP SCHEMA IF EXISTS earmark_precheck CASCADE");
    await onRedis((client) => client.flushall());
    return { postgres: postgres.url, redis: redis.url };
  }

  async function funded(options = {}) {
    const world = await createWorld({ ...(await newStores()), ...options });
    await world.deposit("ann", MILLION);
    const [a, b] = [world.gateway(), world.gateway()];
    await expectAvailable([a, b], "ann", MILLION);
    return { world, a, b };
  }

  precheckContract(newStores);
  rulesContract(newStores);
  propertyContract(newStores, 3);

  test("without Redis, every answer is exact", async () => {
    const world = await createWorld({ postgres: (await newStores()).postgres });
    await world.deposit("ann", MILLION);
    const a = world.gateway();
    await a.charge("c", "ann", 1n);
    expect(await a.check("ann", 1n)).toMatchObject({ basis: "exact", available: MILLION - 1n });
  });

  test("without Redis, a ledger in doubt is unavailable too", async () => {
    const world = await createWorld(
      { postgres: (await newStores()).postgres },
      { failClosed: true },
    );
    await world.fold(settlement(1, { ann: MILLION }), settlement(1, { ann: 5n }));
    const a = world.gateway();
    await expect(a.check("ann", 1n)).rejects.toThrow("in doubt");
    await expect(a.charge("c", "ann", 1n)).rejects.toThrow("in doubt");
    const { rows } = await sql("SELECT block FROM earmark_precheck.exact_check(1, '4:mainann', 1)");
    expect(rows).toEqual([{ block: "ledger_in_doubt" }]);
  });

  test("the check in SQL knows an account's limits", async () => {
    const world = await createWorld({ postgres: (await newStores()).postgres });
    const caps = [{ amount: 9n, windowMs: 3_600_000 }];
    await world.fold(
      { type: "limit", id: "l", defaults: true, overdraft: 20n, caps },
      withdrawal("w", { ann: 4n }),
    );
    await world.gateway().catchUp();
    const { rows } = await sql(
      "SELECT fits FROM generate_series(5, 6) n, earmark_precheck.exact_check(1, '4:mainann', n) ORDER BY n",
    );
    expect(rows).toEqual([{ fits: true }, { fits: false }]);
  });

  test("a Redis before version 6 is refused", async () => {
    // A stand-in: the real server, but for the version that it names.
    const sockets = [];
    const old = createServer((client) => {
      const server = createConnection(Number(new URL(redis.url).port), "127.0.0.1");
      for (const socket of [client, server]) sockets.push(socket.on("error", () => {}));
      client.pipe(server);
      server.on("data", (bytes) => {
        client.write(String(bytes).replace(/redis_version:\d/, "redis_version:5"));
      });
    }).listen(0, "127.0.0.1");
    await once(old, "listening");
    onTestFinished(() => {
      for (const socket of sockets) socket.destroy();
      old.close();
    });
    const url = `redis://127.0.0.1:${old.address().port}`;
    const gateway = (await createWorld({ ...(await newStores()), redis: url })).gateway();
    await waitUntil("the refusal", () =>
      gateway.check("ann", 1n).then(
        () => false,
        ({ code }) => code === "bad_configuration",
      ),
    );
    await expect(gateway.charge("c", "ann", 1n)).rejects.toThrow(/Redis 6 or later.* is 5\./);
  });

  test("a flush loses nothing", async () => {
    const { a, b } = await funded();
    await a.charge("c", "ann", 5n);
    await onRedis((client) => client.flushall());
    expect(await b.check("ann", 1n)).toMatchObject({ basis: "exact", available: MILLION - 5n });
    expect(await b.charge("c", "ann", 5n)).toMatchObject({ repeat: true });
    await expectAvailable([a, b], "ann", MILLION - 5n);
  });

  test("with Redis down the exact path answers, and its old dump is not believed", async () => {
    const own = await startRedis();
    onTestFinished(() => own.stop());
    const { a, b } = await funded({ redis: own.url });
    await onRedis((client) => client.save(), own);
    await a.charge("before", "ann", 5n);
    await own.kill();
    expect(await b.charge("during", "ann", 70n)).toMatchObject({
      allowed: true,
      basis: "exact",
      available: MILLION - 75n,
    });
    await own.restart();
    expect(await onRedis((client) => client.dbsize(), own)).toBe(2);
    await expectAvailable([a, b], "ann", MILLION - 75n);
  });

  test("a Redis that hangs costs one deadline, and what it missed is not believed", async () => {
    const { a, b } = await funded();
    await onRedis((client) => client.call("client", "pause", "1500"));
    expect(await a.charge("c", "ann", 5n)).toMatchObject({ allowed: true });
    expect((await estimated(a, "ann")).available).toBe(MILLION - 5n);
    await expectAvailable([b], "ann", MILLION - 5n);
  });

  test("reconciliation finds drift, and mends it", async () => {
    const { a } = await funded();
    await onRedis(async (client) => {
      const [key] = await client.keys("*mainann");
      await client.set(key, (await client.get(key)).replace(" 1000000 0 ", " 1000000 -40 "));
    });
    expect((await a.check("ann", 1n)).available).toBe(MILLION - 40n);
    await a.precheck.reconcile();
    await expectAvailable([a], "ann", MILLION);
    expect([await a.metric("drifted_accounts"), await a.metric("drift_amount")]).toEqual([1, 40]);
  });

  test("every answer counts each accepted charge once, while reconciling, deciding and flushing race", async () => {
    const { world, a, b } = await funded();
    let [sent, accepted, isDone] = [0n, 0n, false];
    const charge = async (gateway) => {
      while (sent < 600n) {
        expect((await gateway.charge(`c${++sent}`, "ann", 1n)).allowed).toBe(true);
        accepted++;
      }
    };
    const watch = (gateway, sizeBytes) => async () => {
      const least = accepted;
      const counted = MILLION - (await gateway.check("ann", 1n, { sizeBytes })).available;
      expect(counted).toBeGreaterThanOrEqual(least);
      expect(counted).toBeLessThanOrEqual(sent);
    };
    const races = [
      watch(a, 0),
      watch(b, 0),
      watch(b, 2 ** 40),
      () => Promise.all([a.precheck.reconcile(), b.precheck.reconcile(), world.decide()]),
      () => onRedis((client) => client.flushall()),
    ].map(async (race) => {
      while (!isDone) await race().then(() => new Promise((go) => setImmediate(go)));
    });
    const charging = Promise.all([a, a, a, b, b, b].map(charge)).finally(() => {
      isDone = true;
    });
    await Promise.all([charging, ...races]);
    await world.decide();
    await expectAvailable([a, b], "ann", MILLION - 600n);
  });

  test.each([
    ["Redis", () => RedisCache.open(redis.url, "alone", 60_000, silentLogger)],
    ["memory", async () => new MemoryCache(async () => 1)],
  ])("a slow writer cannot put old figures into the %s cache", async (_, open) => {
    const cache = await open();
    onTestFinished(() => cache.close());
    const at = (stamp) => ({
      account: "k",
      rollup: 9n,
      difference: -1n,
      block: null,
      position: 1,
      stamp,
    });
    const [old, later] = [at(2 ** 53 - 2), at(2 ** 53 - 1)];
    await waitUntil("the cache", async () => (await cache.lease(["k"])) !== null);
    const slow = await cache.lease(["k"]);
    await cache.clear();
    const fresh = await cache.lease(["k"]);
    await cache.put([old], slow);
    expect(await cache.get({ account: "k", holder: { ledger: "l", token: null } })).toBeNull();
    await cache.put([later]);
    await cache.put([old], fresh);
    expect(await cache.get({ account: "k", holder: { ledger: "l", token: null } })).toEqual(later);
  });

  test("an exact check reads no more after a long history", async () => {
    const { world, a } = await funded();
    const pages = async () => {
      const results = await sql(`
        SET enable_seqscan = off;
        SELECT earmark_precheck.exact_check(1, '4:mainann', 1);
        EXPLAIN (ANALYZE, BUFFERS, FORMAT JSON) SELECT * FROM earmark_precheck.exact_check(1, '4:mainann', 1)`);
      const { Plan } = results[2].rows[0]["QUERY PLAN"][0];
      return Plan["Shared Hit Blocks"] + Plan["Shared Read Blocks"];
    };
    const before = await pages();
    for (let round = 0; round < 10; round++) {
      await world.fold(
        ...Array.from({ length: 500 }, (_, n) => withdrawal(`${round}/${n}`, { ann: 1n })),
      );
    }
    expect(await a.exact("ann")).toBe(MILLION - 5000n);
    expect(before).toBeGreaterThan(0);
    expect(await pages()).toBeLessThanOrEqual(before + 2);
  });

  test("a later release's read model is refused", async () => {
    const { world } = await funded();
    await sql("UPDATE earmark_precheck.format SET version = version + 1");
    await expect(world.gateway().check("ann", 1n)).rejects.toMatchObject({
      code: "unsupported_format",
    });
  });

  test("an exact charge outlasts a crash, even with synchronous_commit off", async () => {
    const set = async (statement) => {
      await sql(`ALTER SYSTEM ${statement}`);
      await sql("SELECT pg_reload_conf()");
    };
    await set("SET wal_writer_delay = '10s'");
    await set("SET synchronous_commit = off");
    onTestFinished(() => set("RESET ALL"));
    const { world } = await funded();
    const a = world.gateway(UNDER_WAY);
    await sql("CHECKPOINT");
    await a.charge("first", "ann", 5000n);
    await a.charge("second", "ann", 5000n);
    await postgres.kill();
    await postgres.restart();
    expect(await world.gateway().exact("ann")).toBe(MILLION - 10_000n);
  });

  test("without PostgreSQL only estimates are given, and without both, nothing", async () => {
    const own = await startRedis();
    onTestFinished(() => own.stop());
    const { world, a } = await funded({ redis: own.url });
    await a.charge("before", "ann", 5000n);
    await postgres.kill();
    const unavailable = { code: "unavailable", message: expect.stringContaining("read model") };
    expect((await estimated(a, "ann")).allowed).toBe(true);
    await expect(a.charge("c", "ann", 1n)).rejects.toMatchObject(unavailable);
    await own.kill();
    await expect(a.check("ann", 1n)).rejects.toMatchObject(unavailable);
    await world.deposit("ann", 1n);
    expect(await world.published()).toBe(1);
    await postgres.restart();
    await waitUntil("an answer", async () => (await a.exact("ann")) === MILLION - 4999n);
  });
});
