import { Tokens } from "@earmark/gateway";
import { afterAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { cleanUp, eventually, jsonLines } from "../support/cli.js";
import { deposit, endlessAudit, gatewayWith, recordsIn, withdrawal } from "./support.js";

afterAll(cleanUp);

const [LOUD, QUIET, ROAMER] = ["loud", "quiet", "roamer"].map((name) => ({
  token: name.padEnd(20, "-"),
}));
const scopes = ["read", "withdraw", "settle"];
const tokens = new Tokens(
  JSON.stringify([
    { name: "loud", ...LOUD, scopes, ledgers: ["loud"] },
    { name: "quiet", ...QUIET, scopes, ledgers: ["quiet"] },
    { name: "roamer", ...ROAMER, scopes },
  ]),
);
const [loud, quiet] = [{ ledger: "loud" }, { ledger: "quiet" }];
const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const waiter = (index, ledger) =>
  withdrawal(`w${index}`, 1, { type: "withdrawal", version: 1, ledger });

describe("events that await an answer", () => {
  /** Resolves, with how many wait, once each has been heard of. */
  async function fill({ open }, token, ledgerOf) {
    const events = times(40, (index) => waiter(index, ledgerOf(index)));
    const response = await open("/v1/batch", { ...token, body: { events } });
    onTestFinished(() => void response.destroy());
    let text = "";
    response.on("data", (chunk) => {
      text += chunk;
    });
    await eventually("every line", () => text.split("\n").length > events.length);
    return jsonLines(text).filter(({ waiting }) => waiting).length;
  }

  test.each([
    ["one ledger", LOUD, () => "loud", 12],
    ["a token that invents ledgers", ROAMER, (index) => `invented-${index}`, 16],
  ])("%s cannot take another's room", async (_, token, ledgerOf, waiting) => {
    const gateway = await gatewayWith({ tokens, limits: { maxPending: 12 } });
    const waited = await fill(gateway, token, ledgerOf);
    expect((await gateway.post("/v1/withdrawals", withdrawal("w", 1, quiet), QUIET)).status).toBe(
      200,
    );
    expect(waited).toBe(waiting);
  });

  test("what ends a wait has room beside the waiting", async () => {
    const gateway = await gatewayWith({ tokens, limits: { maxPending: 12 } });
    const { post, metric } = gateway;
    await fill(gateway, LOUD, () => "loud");
    expect((await post("/v1/withdrawals", withdrawal("w", 1, loud), LOUD)).body.code).toBe(
      "too_many_pending",
    );
    expect((await post("/v1/holds/release", { ...loud, id: "no such" }, LOUD)).status).toBe(200);
    const settlement = deposit(100, { ...loud, version: 1, previous: null });
    expect((await post("/v1/settlements", settlement, LOUD)).body.status).toBe("applied");
    await eventually("the waits to end", async () => (await metric("pending_calls")) === 0);
  });
});

test("withdrawals that wait on every connection keep out no neighbour, settlement or probe", async () => {
  const { post, call, metric } = await gatewayWith({ tokens, limits: { maxConnections: 4 } });
  const waits = times(4, (index) => post("/v1/withdrawals", waiter(index, "loud"), LOUD));
  await eventually("all to wait", async () => (await metric("pending_calls")) === 4);
  const headers = { connection: "keep-alive" };
  expect(await post("/v1/withdrawals", waiter(4, "loud"), { ...LOUD, headers })).toMatchObject({
    headers: { connection: "close" },
    body: { code: "too_many_pending" },
  });
  expect((await call("/healthz")).status).toBe(200);
  expect((await post("/v1/withdrawals", withdrawal("w", 1, quiet), QUIET)).status).toBe(200);
  await post("/v1/settlements", deposit(100, { ...loud, version: 1, previous: null }), LOUD);
  expect((await Promise.all(waits)).map(({ status }) => status)).toEqual([200, 200, 200, 200]);
});

describe("long responses", () => {
  const endless = endlessAudit();

  test.each([
    ["streams", "/v1/decisions?", 4],
    ["statements", "/v1/audit/statement?account=alice&format=csv&", 4],
  ])("a neighbour's %s leave room for another ledger's", async (_, path, limit) => {
    for (const [token, ledgerOf, most] of [
      [LOUD, () => "loud", limit],
      [ROAMER, (index) => `invented-${index}`, limit + 2],
    ]) {
      const { open } = await gatewayWith({
        tokens,
        limits: { maxStreams: limit },
        extensions: [endless],
      });
      const opened = [];
      for (let index = 0; index < 10; index++)
        opened.push(await open(`${path}ledger=${ledgerOf(index)}`, token));
      const own = await open(`${path}ledger=quiet`, QUIET);
      const statuses = opened.map(({ statusCode }) => statusCode);
      for (const response of [own, ...opened]) response.destroy();
      expect(own.statusCode).toBe(200);
      expect(statuses).toEqual(times(10, (index) => (index < most ? 200 : 429)));
    }
  });

  test("streams that take turns each give every record, also when another leaves", async () => {
    const { open, call, direct } = await gatewayWith({ tokens });
    const ids = times(300, (index) => `w${index}`);
    const decide = (some) =>
      Promise.all(some.map((id) => direct.withdraw(withdrawal(id, 1, loud))));
    await decide(ids.slice(0, 200));
    await call("/v1/balance?account=alice&ledger=quiet", QUIET);
    const readers = [];
    for (let count = 0; count < 3; count++) {
      const reader = { response: await open("/v1/decisions", LOUD), text: "" };
      reader.response.on("data", (chunk) => {
        reader.text += chunk;
      });
      readers.push(reader);
      await eventually("it to catch up", () => reader.text.includes('"w199"'));
    }
    readers.shift().response.destroy();
    await decide(ids.slice(200));
    for (const reader of readers) {
      await eventually("the rest", () => /"w299".*\n\n/.test(reader.text));
      reader.response.destroy();
      expect(recordsIn(reader.text).map(({ id }) => id)).toEqual(ids);
    }
  });
});

describe("the rate limit", () => {
  /** The whole test then falls within one second. */
  async function stoppedClock(options) {
    const gateway = await gatewayWith({ ...options, limits: { rateLimit: 4 } });
    vi.spyOn(gateway.environment.clock, "monotonic").mockReturnValue(
      gateway.environment.clock.monotonic(),
    );
    onTestFinished(() => void vi.restoreAllMocks());
    const statuses = async (count, send) => {
      const all = [];
      for (let index = 0; index < count; index++) all.push((await send(index)).status);
      return all;
    };
    return { ...gateway, statuses };
  }

  test.each([
    ["one token", { tokens }, ROAMER],
    ["one address", {}, {}],
  ])("is shared among the ledgers of %s", async (_, options, token) => {
    const { post, statuses } = await stoppedClock(options);
    const send = (where) => post("/v1/withdrawals", where, token);
    expect(await statuses(6, () => send(loud))).toEqual([400, 400, 400, 400, 429, 429]);
    expect((await send(quiet)).status).toBe(400);
    expect(await statuses(4, (index) => send({ ledger: `${index}` }))).toEqual([
      400, 400, 400, 429,
    ]);
  });

  test("is each token's own, and counts what cannot be read", async () => {
    const { post, statuses } = await stoppedClock({ tokens });
    for (const token of [LOUD, ROAMER]) {
      const send = () => post("/v1/withdrawals", "{", token);
      expect(await statuses(4, send)).toEqual([400, 400, 400, 400]);
      expect(await send()).toMatchObject({
        status: 429,
        headers: { "retry-after": "1" },
        body: { code: "rate_limited" },
      });
    }
  });

  test("never applies to a probe", async () => {
    const { call, statuses } = await stoppedClock({ tokens });
    expect(await statuses(5, () => call("/v1/decisions"))).toEqual([401, 401, 401, 401, 429]);
    for (const path of ["/healthz", "/readyz"])
      expect(await statuses(6, () => call(path))).toEqual(times(6, () => 200));
  });

  test("starts afresh each second", async () => {
    const { call } = await gatewayWith({ limits: { rateLimit: 1 } });
    await eventually("a refusal", async () => (await call("/v1/nothing")).status === 429);
    await eventually("an answer", async () => (await call("/v1/nothing")).status === 404);
  });
});

test("a ledger's event does not queue behind all of a neighbour's", async () => {
  const { call, direct } = await gatewayWith();
  const events = times(1000, (index) => withdrawal(`w${index}`, 1, index < 999 ? loud : quiet));
  await Promise.all(events.map((event) => direct.withdraw(event)));
  const decided = recordsIn((await call("/v1/decisions?follow=false")).text);
  expect(decided.findIndex(({ ledger }) => ledger === "quiet")).toBe(0);
  expect(decided.filter(({ ledger }) => ledger === "loud").map(({ id }) => id)).toEqual(
    events.slice(0, 999).map(({ id }) => id),
  );
});
