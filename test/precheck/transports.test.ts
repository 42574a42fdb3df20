import { existsSync } from "node:fs";
import { join } from "node:path";
import { kafkaMissing, skips, startKafka } from "@earmark/infra";
import { connect } from "@earmark/library";
import { openEmbeddedTopics, partitionFor } from "@earmark/topic-store";
import { topicNames } from "@earmark/topics";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { cleanUp, eventually, temporaryDirectory } from "../support/cli.js";
import { deposit, PATIENT, retrying, startGateway } from "./support.js";

afterAll(cleanUp);

async function actsAsTheManualSays(client) {
  onTestFinished(() => client.close());
  const { check, charge } = client.precheck;
  const account = "ann\0";
  expect(await retrying(() => check({ account, amount: 1 }))).toMatchObject({
    ledger: "shop",
    allowed: false,
    reason: "insufficient_funds",
  });
  const funds = 10n ** 60n;
  await deposit(client, account, funds);
  expect(await check({ account, amount: funds })).toMatchObject({ allowed: true, basis: "exact" });

  const request = { id: "c1", account, amount: 3n, metadata: { file: "a.png" } };
  expect(await charge(request)).toEqual({
    ledger: "shop",
    id: "c1",
    account,
    allowed: true,
    reason: null,
    basis: "estimated",
    repeat: false,
    available: funds - 3n,
    position: expect.any(Number),
  });
  expect((await client.balance(account)).reserved).toBe(3n);
  const results = await Promise.allSettled([
    charge(request),
    charge({ ...request, amount: 4n }),
    check({ account, amount: 0 }),
    check({ account, amount: 1, ledger: "other" }),
  ]);
  expect(results).toMatchObject([
    { value: { allowed: true, repeat: true, available: funds - 3n } },
    { reason: { code: "id_conflict" } },
    { reason: { code: "invalid_field", field: "amount" } },
    { value: { allowed: false, available: 0n } },
  ]);
  await client.close();
  await expect(check({ account, amount: 1 })).rejects.toMatchObject({ code: "closed" });
}

const precheck = { maxLagMs: 120_000 };

test("the embedded client", async () => {
  const data = temporaryDirectory();
  await expect(connect({ data, precheck: { postgress: "" } })).rejects.toThrow('"postgres"?');
  await actsAsTheManualSays(await connect({ data, ledger: "shop", precheck }));
});

describe("over HTTP", () => {
  const token = (name) => name.padEnd(40, "-x");
  const tokens = [
    { name: "all", token: token("all"), scopes: ["read", "withdraw", "settle"] },
    { name: "read", token: token("read"), scopes: ["read"], ledgers: ["main"] },
    { name: "withdraw", token: token("withdraw"), scopes: ["withdraw"], ledgers: ["main"] },
  ];
  const data = temporaryDirectory();
  let gateway;
  beforeAll(async () => {
    const env = { EARMARK_TOKENS: JSON.stringify(tokens) };
    gateway = await startGateway(
      ["serve", "--data", data, "--partitions", 3, "--fail-closed", ...PATIENT],
      { env },
    );
  });

  async function post(name, route, body) {
    const response = await fetch(`${gateway.url}/v1/precheck/${route}`, {
      method: "POST",
      headers: { authorization: `Bearer ${token(name)}`, "content-type": "application/json" },
      body: JSON.stringify(body),
    });
    return { status: response.status, ...(await response.json()) };
  }

  test("the client, and no read model before its first call", async () => {
    expect(existsSync(join(data, "precheck.db"))).toBe(false);
    await actsAsTheManualSays(await gateway.connect({ token: token("all"), ledger: "shop" }));
    expect(await gateway.metric("answers", 'call="charge"')).toBe(2);
  });

  test("a check needs the read scope and a charge the withdraw scope, on the ledger", async () => {
    const check = { account: "a", amount: "1" };
    const charge = { id: "c", ...check };
    await eventually("an answer", async () => (await post("read", "check", check)).status === 200);
    const answers = await Promise.all([
      post("withdraw", "charge", charge),
      post("withdraw", "check", check),
      post("read", "charge", charge),
      post("read", "check", { ...check, ledger: "shop" }),
      post("withdraw", "charge", { ...charge, ledger: "shop" }),
      post("nobody", "check", check),
      post("read", "check", { ...charge, type: "charge" }),
    ]);
    expect(answers.map(({ status }) => status)).toEqual([200, 403, 403, 403, 403, 401, 400]);
    const calls = [{ type: "check", ...check }, { type: "charge", ...charge }, check];
    expect((await post("read", "batch", { calls })).results).toMatchObject([
      { answer: { allowed: false, available: "0" } },
      { problem: { status: 403 } },
      { problem: { status: 400, field: "type" } },
    ]);
    expect(await post("read", "batch", { calls: Array(1001).fill(calls[0]) })).toMatchObject({
      status: 413,
    });
  });

  test("no route ignores a query parameter", async () => {
    const check = { account: "a", amount: "1" };
    const bodies = { check, charge: { id: "q", ...check }, batch: { calls: [] } };
    const { paths } = await (await fetch(`${gateway.url}/openapi.json`)).json();
    const routes = Object.keys(paths).filter((path) => path.startsWith("/v1/precheck/"));
    expect(routes).toHaveLength(3);
    for (const route of routes.map((path) => path.split("/").at(-1))) {
      const queries = ["ledger=shop", "sizeBytes=1", "timeoutMs=0", "timeoutMs=60000"];
      const asked = queries.map((query) => post("all", `${route}?${query}`, bodies[route]));
      expect(await Promise.all(asked)).toMatchObject([
        { status: 400, code: "unknown_field", field: "ledger" },
        { status: 400, code: "unknown_field", field: "sizeBytes" },
        { status: 400, code: "invalid_field", field: "timeoutMs" },
        { status: 200 },
      ]);
    }
  });

  test("a ledger in doubt gets 503 until its resync", async () => {
    const client = await gateway.connect({ token: token("all"), ledger: "chain" });
    onTestFinished(() => client.close());
    const block = (balance) => ({ version: 1, changes: [{ account: "a", balance }], covers: {} });
    const check = { ledger: "chain", account: "a", amount: "1" };
    for (const balance of [100n, 30n]) await client.settle({ ...block(balance), previous: null });
    await eventually("the halt", async () => (await post("all", "check", check)).status === 503);
    expect(await post("all", "charge", { id: "c", ...check })).toMatchObject({
      status: 503,
      code: "unavailable",
      detail: expect.stringContaining('"chain" is in doubt'),
    });
    await client.resync({ id: "r", whole: true, ...block(30n) });
    expect(await post("all", "check", check)).toMatchObject({ allowed: true, available: "30" });
  });

  test("a charge is published in its token's name", async () => {
    const client = await gateway.connect({ token: token("all"), ledger: "named" });
    onTestFinished(() => client.close());
    await deposit(client, "a", 5n);
    await retrying(() => client.precheck.charge({ id: "c", account: "a", amount: 1 }));
    const topics = await openEmbeddedTopics(data);
    onTestFinished(() => topics.close());
    const reader = topics.reader(topicNames().withdrawals, partitionFor("named", 3));
    const { records } = await reader.fetch(0, 0).finally(() => reader.close());
    expect(records.find(({ key }) => key === "named").headers["earmark-sent-by"]).toBe("all");
  });

  test("the OpenAPI document describes the routes", async () => {
    const { paths, components } = await (await fetch(`${gateway.url}/openapi.json`)).json();
    const { schema } = paths["/v1/precheck/charge"].post.requestBody.content["application/json"];
    expect(schema).toEqual({ $ref: "#/components/schemas/Charge" });
    expect(components.schemas.Charge.required).toEqual(["id", "account", "amount"]);
  });
});

describe.skipIf(skips("Precheck over Kafka", kafkaMissing()))("over Kafka", () => {
  const topicPrefix = `precheck-${Date.now()}`;
  const data = temporaryDirectory();
  let broker;
  let flags;
  beforeAll(async () => {
    broker = await startKafka();
    flags = ["--kafka", broker.address, "--topic-prefix", topicPrefix];
    const { running } = await startGateway(["serve", "--data", data, ...flags]);
    await running.logged("deciding");
  });
  afterAll(async () => {
    cleanUp();
    await broker?.stop();
  });

  test("the client", async () => {
    const options = { kafka: broker.address, topicPrefix, ledger: "shop" };
    await actsAsTheManualSays(await connect({ ...options, data, precheck }));
    const logless = await connect(options);
    onTestFinished(() => logless.close());
    await expect(logless.precheck.check({ account: "a", amount: 1 })).rejects.toThrow("give `log`");
  });

  test("a gateway says that its log is absent, and then that it is another system's", async () => {
    const elsewhere = temporaryDirectory();
    const gateway = await startGateway(["gateway", "--data", elsewhere, ...flags]);
    const client = await gateway.connect();
    onTestFinished(() => client.close());
    const check = () => retrying(() => client.precheck.check({ account: "a", amount: 1 }));
    const refusal = (text) => ({
      code: "bad_configuration",
      message: expect.stringContaining(text),
    });
    await expect(check()).rejects.toMatchObject(refusal("needs the scheduler's log"));

    const other = await connect({ data: elsewhere });
    await deposit(other, "a", 5n).finally(() => other.close());
    await expect(check()).rejects.toMatchObject(refusal("needs the log behind"));
  });
});
