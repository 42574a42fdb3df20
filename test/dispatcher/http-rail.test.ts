import { createHmac } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import { HttpRail, startSimulatedChain, verifyRailRequest } from "@earmark/dispatcher";
import { RailThrottled } from "@earmark/dispatcher-core";
import { expect, onTestFinished, test } from "vitest";
import { eventually } from "../support/cli.js";

const SECRET = "a secret of the test's own";
const { signal } = new AbortController();
const HUGE = 2n ** 200n + 1n;

const submission = (more = {}) => ({
  key: "k1",
  ledger: "main",
  number: 1,
  version: 1,
  anchor: null,
  expiresAt: Date.UTC(2100, 0),
  payouts: [
    {
      id: "é/1",
      amounts: [{ account: "alice", amount: HUGE }],
      wave: 0,
      destination: "there",
      sender: "s",
      nonce: 4,
      feeRate: 5n,
      gasLimit: 1,
      payload: "",
      footprint: null,
    },
  ],
  ...more,
});

/** A mock rail that gives one answer to everything. */
async function mock(answer, options = {}) {
  const requests = [];
  const server = createServer(async (request, response) => {
    let body = "";
    for await (const chunk of request) body += chunk;
    requests.push({ url: request.url, headers: request.headers, body });
    if (!answer) return;
    const [status, value, headers] = answer;
    response
      .writeHead(status, headers)
      .end(typeof value === "string" ? value : JSON.stringify(value));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => server.close().closeAllConnections());
  const url = `http://127.0.0.1:${server.address().port}/v1/`;
  return { requests, rail: new HttpRail({ url, secret: SECRET, ...options }) };
}

async function chain(options) {
  const running = await startSimulatedChain({ secret: SECRET, ...options });
  onTestFinished(running.close);
  return { ...running, rail: new HttpRail({ url: running.url, secret: SECRET }) };
}

test("a submission is the JSON, the key and the signature that the manual gives", async () => {
  const { rail, requests } = await mock([202, { key: "k1", state: "pending", theirs: 1 }]);
  expect((await rail.submit(submission(), signal)).state).toBe("pending");
  const [{ url, headers, body }] = requests;
  expect([url, headers["idempotency-key"]]).toEqual(["/v1/bundles", "k1"]);
  const [{ amounts: _, feeRate: __, ...plain }] = submission().payouts;
  expect(JSON.parse(body)).toEqual({
    ...submission({ expiresAt: "2100-01-01T00:00:00.000Z" }),
    payouts: [{ ...plain, amounts: [{ account: "alice", amount: `${HUGE}` }], feeRate: "5" }],
  });
  const header = headers["earmark-signature"];
  const time = Number(/^t=(\d+),/.exec(header)[1]);
  const hmac = createHmac("sha256", SECRET).update(`${time}\nPOST\n/bundles\n${body}`);
  expect(header).toBe(`t=${time},v1=${hmac.digest("hex")}`);

  const request = { method: "POST", path: "/bundles", body };
  expect([
    verifyRailRequest(SECRET, request, header, time),
    verifyRailRequest(SECRET, request, header, time + 300_001),
    verifyRailRequest(SECRET, { ...request, body: `${body} ` }, header, time),
    verifyRailRequest(SECRET, request, undefined, time),
  ]).toEqual([true, false, false, false]);
});

test("the chain pays one version of a key, to the unit, and cannot cancel it then", async () => {
  const { rail, payments } = await chain({ isBank: true, slotMs: 10 });
  expect(await rail.head(signal)).toBeNull();
  for (const version of [1, 2, 1]) await rail.submit(submission({ version }), signal);
  await eventually("the payment", () => payments().length > 0);
  await rail.submit(submission({ version: 3 }), signal);
  expect(await rail.cancel("k1", signal)).toMatchObject({
    state: "accumulated",
    results: [{ id: "é/1", paid: true, debits: [{ account: "alice", amount: HUGE }] }],
  });
  expect(payments()).toHaveLength(1);
});

test("the chain bars a key that it has never seen, and refuses what is stale or unsigned", async () => {
  const { rail, url } = await chain({ slotMs: 3_600_000 });
  const { slot, anchors } = await rail.head(signal);
  const anchor = { slot, hash: anchors[0] };
  const stateOf = async (more) => (await rail.submit(submission(more), signal)).state;
  expect((await rail.cancel("k1", signal)).state).toBe("dead");
  expect(await stateOf({ anchor })).toBe("dead");
  expect(await stateOf({ key: "k2", anchor: { ...anchor, slot: slot - 8 } })).toBe("refused");
  expect(await stateOf({ key: "k2", anchor, expiresAt: 1 })).toBe("refused");
  expect(await stateOf({ key: "k2", anchor })).toBe("pending");
  await expect(new HttpRail({ url }).head(signal)).rejects.toThrow("HTTP 401");
});

test.each([
  [429, "120", 120_000],
  [503, "120", 120_000],
  [429, "99999999", 600_000],
  [429, "Fri, 01 Jan 2100 00:00:00 GMT", 600_000],
])("%i with Retry-After %s stops every call for a while", async (status, after, retryAfterMs) => {
  const { rail, requests } = await mock([status, "", { "retry-after": after }]);
  await expect(rail.submit(submission(), signal)).rejects.toMatchObject({ retryAfterMs });
  await expect(rail.status("k1", signal)).rejects.toThrow(RailThrottled);
  expect(requests).toHaveLength(1);
});

test.each([
  ["HTTP 404", [404, ""]],
  ["HTTP 500", [500, { key: "k1", state: "dead" }]],
  ["HTTP 307", [307, "", { location: "/elsewhere" }]],
  ["not valid JSON", [200, "<html>"]],
  ["key must be k1", [200, { key: "k2", state: "dead" }]],
  ["state must be", [200, { key: "k1", state: "DEAD" }]],
  ["longer than", [200, " ".repeat(9 * 2 ** 20)]],
])("a cancellation that ends in %s has an unknown outcome", async (message, answer) => {
  const { rail, requests } = await mock(answer);
  await expect(rail.cancel("k1", signal)).rejects.toMatchObject({
    code: "outcome_unknown",
    message: expect.stringContaining(message),
  });
  expect(requests).toHaveLength(1);
});

test("a rail that says nothing is timed out", async () => {
  const { rail } = await mock(null, { timeoutMs: 50 });
  await expect(rail.status("k1", signal)).rejects.toThrow("no answer in 50 ms");
});

test("a 422 refuses the version, and a 404 only means absent", async () => {
  const refusing = await mock([422, "no such destination"]);
  expect(await refusing.rail.submit(submission(), signal)).toMatchObject({
    state: "refused",
    reason: "HTTP 422 no such destination",
  });
  expect((await (await mock([404, ""])).rail.status("k1", signal)).state).toBe("absent");
});

test("an amount is never rounded, and the claim to have paid is heard all the same", async () => {
  const results = [{ id: "a", paid: true, debits: [{ account: "alice", amount: 2 ** 60 }] }];
  const { rail } = await mock([200, { key: "k1", state: "accumulated", results }]);
  expect(await rail.status("k1", signal)).toMatchObject({
    state: "accumulated",
    results: [],
    reason: expect.stringContaining("results[0].debits[0].amount"),
  });
});

test.each([
  ["must start with", { url: "localhost:80" }],
  ["cannot have a user", { url: "http://me:word@127.0.0.1" }],
  ["needs --rail-secret", { url: "https://rail.invalid" }],
  ["at least 16", { url: "http://127.0.0.1", secret: "short" }],
])("a rail's settings are checked before any call: %s", (message, options) => {
  expect(() => new HttpRail(options)).toThrow(message);
});

test.each([
  ["ahead", 86_400_000],
  ["behind", -86_400_000],
])(
  "a rail whose clock is a day %s gets a signature and an expiry that it can take",
  async (_, skewMs) => {
    const date = new Date(Date.now() + skewMs).toUTCString();
    const { rail, requests } = await mock([200, { key: "k1", state: "pending" }, { date }]);
    await rail.head(signal);
    await rail.submit(submission({ expiresAt: Date.now() + 600_000 }), signal);
    const { headers, body } = requests[1];
    const request = { method: "POST", path: "/bundles", body };
    const now = Date.now() + skewMs;
    expect(verifyRailRequest(SECRET, request, headers["earmark-signature"], now)).toBe(true);
    expect(Date.parse(JSON.parse(body).expiresAt)).toBeGreaterThan(now);
  },
);

test("a rail is asked by payout id only if its head offers that", async () => {
  const { rail, requests } = await mock([200, {}]);
  expect(await rail.find("main", ["a"], signal)).toBe(null);
  expect(requests.map(({ url }) => url)).toEqual(["/v1/head"]);

  const simulated = await chain({ isBank: true });
  await simulated.rail.submit(submission(), signal);
  expect(await simulated.rail.find("main", ["é/1", "b"], signal)).toEqual([
    { id: "é/1", keys: ["k1"] },
    { id: "b", keys: [] },
  ]);
  expect(await simulated.rail.find("other", ["é/1"], signal)).toEqual([{ id: "é/1", keys: [] }]);
});

test.each([
  [[], 'says nothing of "a"'],
  [[{ id: "a" }], "payouts[0].keys must be a list"],
  [[{ id: "b", keys: [] }], "one that was asked about"],
])("that a payout was never sent is not concluded from %j", async (payouts, complaint) => {
  const { rail } = await mock([200, { findsPayouts: true, payouts }]);
  await expect(rail.find("main", ["a"], signal)).rejects.toThrow(complaint);
});
