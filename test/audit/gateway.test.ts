import { join } from "node:path";
import { kafkaMissing, skips, startKafka } from "@earmark/infra";
import { connect } from "@earmark/library";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import {
  cleanUp,
  earmark,
  earmarkJson,
  eventFile,
  start,
  temporaryDirectory,
} from "../support/cli.js";
import { settlement, withdrawal } from "../support/events.js";
import { amounts, collect } from "./support.js";

afterAll(cleanUp);

const ID = "a/b?c=d&e\0 +🐝";
const EVENTS = [
  settlement(1, { "a l": 100 }),
  withdrawal(ID, 2, { "a l": 60 }),
  withdrawal("waits", 2, { "a l": 60 }),
  settlement(1, { secret: -5 }, { ledger: "other" }),
];

async function gateway(...args) {
  const running = start(["gateway", "--port", 0, ...args]);
  const { url } = await running.logged("listening");
  const get = async (route, query = {}, token) => {
    const headers = token ? { authorization: `Bearer ${token}` } : {};
    const response = await fetch(`${url}/v1/audit/${route}?${new URLSearchParams(query)}`, {
      headers,
    });
    const isJson = response.headers.get("content-type").includes("json");
    return { status: response.status, body: await (isJson ? response.json() : response.text()) };
  };
  return { url, get, stop: () => running.stop() };
}

describe("over HTTP, with tokens", () => {
  const [ALL, MAIN, OTHER, WRITER] = ["all", "main", "other", "writer"].map((name) =>
    name.repeat(6),
  );
  const ROUTES = Object.entries({
    search: {},
    balances: {},
    reservations: {},
    decisions: {},
    waiting: {},
    alarms: {},
    rejections: {},
    series: { account: "a l" },
    explain: { id: ID },
    balance: { account: "a l" },
    statement: { account: "a l", format: "csv" },
  });
  let data;
  let served;

  beforeAll(async () => {
    data = temporaryDirectory();
    await earmarkJson(["run", eventFile(EVENTS), "--data", data]);
    const tokens = [
      { token: ALL, scopes: ["read"] },
      { token: MAIN, scopes: ["read"], ledgers: ["main"] },
      { token: OTHER, scopes: ["read"], ledgers: ["other"] },
      { token: WRITER, scopes: ["withdraw", "settle"] },
    ];
    served = await gateway("--data", data, "--tokens", JSON.stringify(tokens));
  });
  afterAll(async () => expect((await served.stop()).status).toBe(0));

  test.each(ROUTES)("%s needs the read scope, and the ledger", async (route, query) => {
    const statuses = [];
    for (const token of [MAIN, undefined, WRITER, OTHER]) {
      statuses.push((await served.get(route, { ...query, ledger: "main" }, token)).status);
    }
    expect(statuses).toEqual([200, 401, 403, 403]);
  });

  test("without a ledger, a token sees only its own", async () => {
    const seen = async (token) => [
      (await served.get("ledgers", {}, token)).body.ledgers.map(({ ledger }) => ledger),
      (await served.get("alarms", {}, token)).body.alarms.length,
      (await served.get("explain", { id: ID }, token)).status,
    ];
    expect(await seen(ALL)).toEqual([["main", "other"], 1, 200]);
    expect(await seen(MAIN)).toEqual([["main"], 0, 200]);
    expect(await seen(OTHER)).toEqual([["other"], 1, 403]);
  });

  test.each([
    ["balance", {}, 400, "account: is missing"],
    ["balance", { account: "x", atversion: "1" }, 400, 'did you mean "atVersion"'],
    ["balance", { account: "x", atVersion: "1.5" }, 400, "whole number"],
    ["balance", { account: "x", at: "yesterday" }, 400, "with its zone"],
    ["balance", { account: "x", atVersion: "2" }, 404, "has not settled"],
    ["statement", { account: "x", format: "csv", toVersion: "2" }, 404, "has not settled"],
    ["balances", { only: "rich" }, 400, "one of nonzero"],
    ["balances", { after: "ann" }, 400, "the next of the page before"],
    ["balances", { after: "99:ann" }, 400, "not the next of a page"],
    ["reservations", { state: "settled" }, 400, "one of reserved"],
    ["decisions", { limit: "1001" }, 400, "from 1 to 1000"],
    ["explain", { id: "nobody" }, 404, "has no withdrawal"],
  ])("%s with %j is a problem that names its cause", async (route, query, status, detail) => {
    expect(await served.get(route, query, ALL)).toMatchObject({
      status,
      body: { detail: expect.stringContaining(detail) },
    });
  });

  test("reconcile takes a body, and keeps to the token's ledgers", async () => {
    const post = async (body, token, query = "") => {
      const response = await fetch(`${served.url}/v1/audit/reconcile${query}`, {
        method: "POST",
        headers: { authorization: `Bearer ${token}`, "content-type": "application/json" },
        body: JSON.stringify(body),
      });
      const { differences, detail } = await response.json();
      return [response.status, differences ?? detail];
    };
    const one = { account: "secret", balance: "1" };
    const other = { ledger: "other", balances: [one] };
    const problem = (status, text) => [status, expect.stringContaining(text)];
    expect([
      await post(other, OTHER),
      await post(other, MAIN),
      await post({ balances: [] }, OTHER),
      await post({ balances: [] }, WRITER),
      await post({ balances: [] }, MAIN, "?ledger=other"),
      await post({ ...other, atversion: 1 }, ALL),
      await post({ ...other, atVersion: "1" }, ALL),
      await post({ balances: [one, one] }, ALL),
      await post({ balances: [one, { account: "b", balance: "1.5" }] }, ALL),
      await post({}, ALL),
    ]).toEqual([
      [200, [{ account: "secret", ours: "-5", theirs: "1", difference: "6" }]],
      problem(403, '"other"'),
      problem(403, '"main"'),
      problem(403, '"read"'),
      problem(400, "unknown parameter"),
      problem(400, 'did you mean "atVersion"'),
      problem(400, "atVersion: expected a whole number"),
      problem(400, "named twice"),
      problem(400, "balances[1].balance"),
      problem(400, "must be a list"),
    ]);
  });

  test("the client gives the same answers through the gateway and from the stores, and writes nothing", async () => {
    const answers = [];
    const before = await earmarkJson(["verify", "--data", data]);
    for (const options of [
      { url: served.url, token: ALL },
      { data, services: false },
    ]) {
      const client = await connect(options);
      const codeOf = (call) => call.catch(({ code }) => code);
      answers.push([
        await client.explain(ID),
        await client.balanceAt("a l", { atVersion: 1 }),
        await client.balanceAt("a l", { at: new Date(Date.now() + 60_000) }),
        await client.statement("a l", { limit: 1 }),
        await codeOf(client.explain("nobody")),
        await codeOf(client.balanceAt("a l", { version: 1 })),
        await client.balanceAt("a l"),
        await client.balances({ ledger: "other", only: "overdrawn" }),
        (await client.reservations({ account: "a l" })).reservations.map(({ id }) => id),
        await collect(client.reconcile([{ account: "new", balance: 3n }], { atVersion: 1 })),
        await codeOf(collect(client.reconcile([], { atVersion: 2 }))),
        await codeOf(collect(client.reconcile([{ account: "a", balance: 0.5 }]))),
      ]);
      await client.close();
    }
    expect(answers[0]).toEqual(answers[1]);
    expect(answers[0]).toMatchObject([
      { id: ID, status: "approved" },
      { settled: 100n, reserved: 0n, available: 100n },
      { reserved: 60n },
      { closing: amounts(100, 0), next: 1 },
      "not_found",
      "unknown_field",
      { settled: 100n, reserved: 60n, available: 40n },
      { balances: [{ account: "secret", ...amounts(-5, 0) }], next: null },
      [ID],
      [
        { account: "a l", ours: "100", theirs: null, difference: "-100" },
        { account: "new", ours: null, theirs: "3", difference: "3" },
      ],
      "not_found",
      "invalid_field",
    ]);
    expect(await earmarkJson(["verify", "--data", data])).toEqual(before);
  });
});

test.skipIf(skips("the audit on Kafka", kafkaMissing()))(
  "on Kafka, only the log behind the topics answers, and an import can take fresh topics",
  async () => {
    const [own, foreign, none, moved] = Array.from({ length: 4 }, temporaryDirectory);
    const [broker] = await Promise.all([
      startKafka(),
      earmarkJson(["run", eventFile([settlement(1, { "a l": 1 })]), "--data", foreign]),
    ]);
    try {
      const prefix = `audit-${Date.now()}`;
      const on = (data, topics = prefix) => [
        "--kafka",
        broker.address,
        "--topic-prefix",
        topics,
        "--data",
        data,
      ];
      await earmarkJson(["run", eventFile(EVENTS), ...on(own)]);
      const ask = async (data) => {
        const { get, stop } = await gateway(...on(data));
        return get("balance", { account: "a l" }).finally(stop);
      };
      const problem = (detail) => ({
        status: 503,
        body: { detail: expect.stringContaining(detail) },
      });
      expect(await Promise.all([own, foreign, none].map(ask))).toMatchObject([
        { status: 200, body: amounts(100, 60) },
        problem("is not the one behind"),
        problem("no log"),
      ]);

      const archive = join(none, "log.avro");
      const [misled] = await Promise.all([
        earmark(["balance", "a l", ...on(foreign)]),
        earmarkJson(["export", archive, "--data", own]),
      ]);
      expect(misled).toMatchObject({ status: 2, stdout: "" });
      await earmarkJson(["import", archive, "--data", moved]);
      const fresh = on(moved, `${prefix}-moved`);
      const decided = await earmarkJson(["run", eventFile([settlement(2)]), ...fresh]);
      expect(decided).toMatchObject([{ id: "waits", sequence: 2 }]);
      expect(await earmarkJson(["verify", "--topics", ...fresh])).toMatchObject([
        { topics: { compared: 2, unpublished: 0 } },
      ]);
    } finally {
      await broker.stop();
    }
  },
  // A broker's start counts too.
  400_000,
);
