import { createHash } from "node:crypto";
import { once } from "node:events";
import { request } from "node:http";
import { text } from "node:stream/consumers";
import { Tokens } from "@earmark/gateway";
import { afterAll, describe, expect, test } from "vitest";
import { connect, failure, first } from "../client/support.js";
import { cleanUp, eventually, jsonLines } from "../support/cli.js";
import { deposit, endlessAudit, eventsIn, gatewayWith, recordsIn, withdrawal } from "./support.js";

afterAll(cleanUp);

const [SHOP, BANK, READER] = ["shop", "bank", "reader"].map((name) => name.padEnd(20, "-"));
const tokens = new Tokens(
  JSON.stringify([
    { name: "shop", token: SHOP, scopes: ["withdraw"], ledgers: ["eu"] },
    { sha256: createHash("sha256").update(BANK).digest("hex"), scopes: ["settle"] },
    { token: READER, scopes: ["read"], ledgers: ["eu"] },
  ]),
);

const pages = {
  register(app) {
    app.get("/shell", { config: { public: true } }, async () => "static");
    app.get("/forgetful", async () => "data");
  },
};

describe("with tokens", () => {
  test("a withdraw token cannot settle, nor touch another ledger", async () => {
    const { url, post, call, direct } = await gatewayWith({ tokens });
    const eu = { ledger: "eu" };
    const us = { ledger: "us" };
    for (const where of [eu, us]) {
      expect((await post("/v1/settlements", deposit(100, where), { token: BANK })).status).toBe(
        200,
      );
    }
    await direct.reserve(withdrawal("h", 5, { ...us, holdMs: 600_000 }));
    const denied = [
      ["/v1/settlements", "settlement", deposit(1, { ...eu, id: "mint" })],
      ["/v1/holds/commit", "commit", { ...eu, id: "p", payout: true }],
      ["/v1/holds/abort", "abort", { ...eu, id: "p", payout: true }],
      ["/v1/withdrawals", "withdrawal", withdrawal("w", 1, us)],
      ["/v1/withdrawals", "withdrawal", withdrawal("in main", 1)],
      ["/v1/holds/commit", "commit", { ...us, id: "h" }],
      ["/v1/holds/release", "release", { ...us, id: "h" }],
      ["/v1/holds/abort", "abort", { ...us, id: "h" }],
      ["/v1/holds/amend", "amend", { ...us, id: "h", amendmentId: "a", holdMs: 1 }],
    ];
    const token = { token: SHOP };
    for (const [path, , body] of denied)
      expect((await post(path, body, token)).status, path).toBe(403);
    for (const path of ["balance?ledger=eu&account=alice", "decisions", "activity", "rejections"]) {
      expect((await call(`/v1/${path}`, token)).status, path).toBe(403);
    }
    const events = denied.map(([, type, body]) => ({ type, ...body }));
    const lines = jsonLines((await post("/v1/batch", { events }, token)).text);
    expect(lines.map(({ problem }) => problem.code)).toEqual(events.map(() => "forbidden"));
    expect((await post("/v1/withdrawals", withdrawal("w", 1, eu), { token: BANK })).status).toBe(
      403,
    );

    await using shop = await connect({ url, ...token, ...eu });
    const [minted, paid] = await Promise.all([
      failure(shop.settle(deposit(1, { id: "mint" }))),
      shop.withdraw(withdrawal("w", 1)),
    ]);
    expect([minted.code, paid.outcome]).toEqual(["forbidden", "SufficientBalance"]);
    expect(await direct.balance("alice", eu)).toMatchObject({ settled: 100n, reserved: 1n });
    expect(await direct.balance("alice", us)).toMatchObject({ settled: 100n, reserved: 5n });
  });

  test("a read token sees only its ledgers, on every stream", async () => {
    const { call, direct } = await gatewayWith({ tokens });
    for (const ledger of ["us", "eu", "us"]) {
      await direct.settle(deposit(1, { ledger }));
      await direct.withdraw(withdrawal("w", 1, { ledger }));
      await failure(direct.withdraw(withdrawal("w", 2, { ledger })));
    }
    for (const path of ["/v1/decisions", "/v1/activity", "/v1/rejections"]) {
      const { text } = await call(`${path}?follow=false`, { token: READER });
      expect(new Set(recordsIn(text).map(({ ledger }) => ledger))).toEqual(new Set(["eu"]));
      expect((await call(`${path}?ledger=us`, { token: READER })).status).toBe(403);
    }
    expect((await call("/v1/balance?account=alice&ledger=us", { token: READER })).status).toBe(403);
  });

  test("every route needs one, unless it is marked public", async () => {
    const { url, call, post, environment } = await gatewayWith({ tokens, extensions: [pages] });
    for (const token of [undefined, "not-a-known-token-at-all"]) {
      for (const answer of [
        await call("/forgetful", { token }),
        await post("/v1/batch", "{", { token }),
      ]) {
        expect(answer).toMatchObject({ status: 401, headers: { "www-authenticate": "Bearer" } });
      }
    }
    for (const path of ["/shell", "/healthz", "/readyz", "/openapi.json"]) {
      expect((await call(path, { headers: { host: "pay.example" } })).status, path).toBe(200);
    }
    environment.health.report("scheduler", "a private detail");
    expect(await call("/readyz")).toMatchObject({ status: 503, text: '{"ready":false}' });
    await using stranger = await connect({ url });
    expect((await failure(first(stranger.decisions()))).code).toBe("unauthorized");
  });

  test.each([
    [`[{"token":"${SHOP}"`, /not valid JSON/],
    ["[]", /one or more/],
    [[{ token: SHOP, scopes: ["read"], ledger: ["eu"] }], /did you mean "ledgers"/],
    [[{ token: SHOP, scopes: ["read"], ledgers: [] }], /ledgers must list/],
    [[{ token: SHOP, scopes: ["read"], ledgers: null }], /ledgers must list/],
    [[{ token: SHOP, scopes: ["admin"] }], /scopes must list/],
    [[{ token: "short", scopes: ["read"] }], /16 or more/],
    [[{ name: "a", token: SHOP, scopes: ["read"], ownOnly: "yes" }], /true or false/],
    [[{ token: SHOP, scopes: ["read"], payouts: null }], /true or false/],
    [[{ token: SHOP, scopes: ["read"], ownOnly: true }], /ownOnly needs a name/],
    [[{ name: SHOP, token: SHOP, scopes: ["read"], ownOnly: true }], /ownOnly needs a name/],
    [[{ scopes: ["read"] }], /either token/],
    [Array(2).fill({ token: SHOP, scopes: ["read"] }), /entry 2 repeats/],
  ])("a faulty list is refused, and no secret quoted: %j", (list, message) => {
    const parse = () => new Tokens(typeof list === "string" ? list : JSON.stringify(list));
    expect(parse).toThrow(message);
    expect(parse).not.toThrow(SHOP);
  });
});

describe("when the tokens are replaced", () => {
  const grant = { token: SHOP, scopes: ["read", "withdraw"], ledgers: ["eu", "us"] };
  const other = { token: BANK, scopes: ["read"] };
  const list = (...entries) => new Tokens(JSON.stringify(entries));
  const as = { token: SHOP };

  test.each([
    ["is revoked", [other], "unauthorized"],
    ["loses a ledger", [{ ...grant, ledgers: ["us"] }], "unavailable"],
    ["loses a scope", [{ ...grant, scopes: ["withdraw"] }], "unavailable"],
  ])("a token that %s has its streams, statements and waits ended", async (_, entries, code) => {
    const { open, post, metric, replaceTokens } = await gatewayWith({
      tokens: list(grant, other),
      extensions: [endlessAudit()],
    });
    const stream = text(await open("/v1/decisions", as));
    const rows = text(await open("/v1/audit/statement?ledger=eu&account=a&format=csv", as));
    const wait = post("/v1/withdrawals", withdrawal("w", 1, { ledger: "eu", version: 1 }), as);
    await eventually("the withdrawal", async () => (await metric("pending_calls")) === 1);
    replaceTokens(list(...entries));
    await expect(rows).rejects.toThrow("aborted");
    expect(JSON.parse(eventsIn(await stream).at(-1).data).code).toBe(code);
    expect((await wait).body.code).toBe("outcome_unknown");
  });

  test("a token that keeps or gains rights is not disturbed", async () => {
    const { post, metric, direct, replaceTokens } = await gatewayWith({ tokens: list(grant) });
    const wait = post("/v1/withdrawals", withdrawal("w", 1, { ledger: "eu", version: 1 }), as);
    await eventually("the withdrawal", async () => (await metric("pending_calls")) === 1);
    for (const next of [grant, { ...grant, ledgers: undefined }]) replaceTokens(list(other, next));
    await direct.settle(deposit(1, { ledger: "eu", version: 1, previous: null }));
    expect((await wait).body.outcome).toBe("SufficientBalance");
  });

  test("a request whose body was still on its way is refused", async () => {
    let arrive;
    const arrived = new Promise((resolve) => {
      arrive = resolve;
    });
    const watcher = { register: (app) => void app.addHook("preParsing", async () => arrive()) };
    const { url, replaceTokens } = await gatewayWith({
      tokens: list(grant),
      extensions: [watcher],
    });
    const headers = { authorization: `Bearer ${SHOP}`, "content-type": "application/json" };
    const sent = request(`${url}/v1/withdrawals`, { method: "POST", agent: false, headers });
    sent.flushHeaders();
    await arrived;
    replaceTokens(list(other));
    sent.end(JSON.stringify(withdrawal("w", 1, { ledger: "eu" })));
    expect((await once(sent, "response"))[0].resume().statusCode).toBe(401);
  });
});

describe("without tokens", () => {
  test("a page of another origin cannot drive it", async () => {
    const { url, port, post, call, direct } = await gatewayWith({ extensions: [pages] });
    const rebound = `other.example:${port}`;
    const refused = [
      [{ origin: "https://other.example" }, 403],
      [{ origin: "null" }, 403],
      [{ origin: "http://127.0.0.1:1" }, 403],
      [{ "sec-fetch-site": "cross-site" }, 403],
      [{ "sec-fetch-site": "same-site" }, 403],
      [{ host: rebound, origin: `http://${rebound}`, "sec-fetch-site": "same-origin" }, 403],
      [{ host: `127.0.0.1.other.example:${port}` }, 403],
      [{ "content-type": "text/plain" }, 415],
      [{ "content-type": "text/plain; application/json" }, 415],
      [{ "content-type": "application/x-www-form-urlencoded" }, 415],
    ];
    for (const [headers, status] of refused) {
      const answer = await post("/v1/settlements", deposit(1), { headers });
      expect(answer.status, JSON.stringify(headers)).toBe(status);
      expect(answer.headers).not.toHaveProperty("access-control-allow-origin");
    }
    const linked = { headers: { "sec-fetch-site": "cross-site" } };
    expect((await call("/v1/balance?account=alice", linked)).status).toBe(403);
    expect((await call("/shell", linked)).status).toBe(200);
    expect((await direct.balance("alice")).settled).toBe(0n);

    const own = [
      { origin: url, "sec-fetch-site": "same-origin" },
      { host: "localhost:9" },
      { host: "[::1]:9" },
    ];
    for (const headers of own) {
      expect((await post("/v1/settlements", deposit(1), { headers })).status).toBe(200);
    }
  });
});
