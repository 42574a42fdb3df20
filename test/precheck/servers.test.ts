import { postgresMissing, redisMissing, skips, startPostgres, startRedis } from "@earmark/infra";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { cleanUp, earmarkJson, eventually, temporaryDirectory } from "../support/cli.js";
import { drain } from "./drain.js";
import { deposit, PATIENT, retrying, startGateway } from "./support.js";

const cannotRun = skips("Precheck through two gateways", postgresMissing(), redisMissing());

describe.skipIf(cannotRun)("two gateways on PostgreSQL and Redis", () => {
  let postgres;
  let redis;
  let stores;
  let gateways;
  beforeAll(async () => {
    [postgres, redis] = await Promise.all([startPostgres(), startRedis()]);
    stores = [
      "--data",
      temporaryDirectory(),
      "--precheck-postgres",
      await postgres.createDatabase(),
    ];
    const flags = [
      ...stores,
      ...PATIENT,
      "--precheck-redis",
      redis.url,
      "--precheck-reconcile-ms",
      200,
    ];
    gateways = await Promise.all(
      ["serve", "gateway"].map((name) => startGateway([name, ...flags])),
    );
  });
  afterAll(async () => {
    cleanUp();
    await Promise.all([postgres?.stop(), redis?.stop()]);
  });

  test("drain an account through a reconciliation and a Redis restart, and accept nothing wrongly", async () => {
    const funds = 20_000n;
    const result = await drain({ gateways, redis, account: "alone", funds });
    expect(result).toMatchObject({ spent: funds, wronglyAccepted: 0n, undecided: 0 });
    expect(result.balance).toEqual({ settled: funds, reserved: funds, available: 0n });
    expect(result.estimated).toBeGreaterThan(0);
    expect(result.exact).toBeGreaterThan(0);
  });

  test("stay within the bound when plain withdrawals compete, and report what was refused", async () => {
    const funds = 10_000n;
    const result = await drain({ gateways, redis, account: "shared", funds, rivals: true });
    expect(result.wronglyAccepted).toBeLessThanOrEqual(result.bound);
    expect(result.balance.available).toBeGreaterThanOrEqual(0n);
    expect(result.balance.reserved).toBe(
      result.spent - result.wronglyAccepted + result.rivalAmount,
    );
    await eventually("the metric", async () => {
      const [a, b] = await Promise.all(gateways.map((each) => each.metric("refused_amount")));
      return BigInt(a + b) === result.wronglyAccepted;
    });
  });

  test("go on after a rebuild, and stop cleanly", async () => {
    const client = await gateways[1].connect();
    await deposit(client, "kept", 50n);
    await client.precheck.charge({ id: "kept", account: "kept", amount: 8n });
    const lines = await earmarkJson(["precheck", "rebuild", ...stores]);
    expect(lines).toEqual([{ partition: 0, position: expect.any(Number) }]);
    const answer = await retrying(() => client.precheck.check({ account: "kept", amount: 42n }));
    expect(answer).toMatchObject({ allowed: true, available: 42n });
    await client.close();
    for (const { running } of gateways) expect((await running.stop()).status).toBe(0);
  });
});
