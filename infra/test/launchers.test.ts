import { Redis } from "ioredis";
import pg from "pg";
import { expect, onTestFinished, test, vi } from "vitest";
import { postgresMissing, redisMissing, skips, startPostgres, startRedis } from "../src/index.js";

test.skipIf(skips("The Redis launcher's test", redisMissing()))(
  "Redis takes arguments, and comes back on its port and data after a kill",
  async () => {
    const server = await startRedis({ args: ["--appendonly", "yes", "--appendfsync", "always"] });
    onTestFinished(() => server.stop());
    const redis = new Redis(server.url).on("error", () => {});
    onTestFinished(() => redis.disconnect());
    await redis.set("key", "kept");
    await server.kill();
    await server.restart();
    expect(await redis.get("key")).toBe("kept");
  },
);

test.skipIf(skips("The PostgreSQL launcher's test", postgresMissing({ own: true })))(
  "a given PostgreSQL is never stopped, and is left as it was found",
  async () => {
    const own = await startPostgres({ own: true });
    onTestFinished(() => own.stop());
    vi.stubEnv("EARMARK_TEST_POSTGRES", own.url);
    const given = await startPostgres();
    vi.unstubAllEnvs();
    expect(new URL(await given.createDatabase()).port).toBe(new URL(own.url).port);
    await expect(given.kill()).rejects.toThrow(/not ours/);
    await given.stop();

    const client = new pg.Client(own.url);
    await client.connect();
    const { rows } = await client.query("SELECT datname FROM pg_database WHERE NOT datistemplate");
    await client.end();
    expect(rows).toEqual([{ datname: "postgres" }]);
  },
);
