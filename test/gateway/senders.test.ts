import { createHash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { Tokens } from "@earmark/gateway";
import { avroEvents } from "@earmark/protocol";
import { afterAll, describe, expect, test } from "vitest";
import { connect, failure, first } from "../client/support.js";
import { hasNoBrowser, launchBrowser, openPage, serve } from "../console/support.js";
import { cleanUp, earmark, jsonLines } from "../support/cli.js";
import { deposit, gatewayWith, withdrawal } from "./support.js";

afterAll(cleanUp);

const NAMES = ["shop", "rotated", "kiosk", "office", "bank", "feed", "careless", "hashed"];
const [SHOP, ROTATED, KIOSK, OFFICE, BANK, FEED, CARELESS, HASHED] = NAMES.map((name) => ({
  token: `secret-of-${name}-0123456789`,
}));
const SHOP_NAME = 'Zoë\'s <b>"shop"</b>';
const scopes = ["withdraw"];
const LIST = JSON.stringify([
  { name: SHOP_NAME, ...SHOP, scopes, ownOnly: true },
  { name: SHOP_NAME, ...ROTATED, scopes, ownOnly: true },
  { name: "kiosk", ...KIOSK, scopes, ownOnly: true, payouts: false },
  { name: "office", ...OFFICE, scopes: ["read", "withdraw"], maxPriority: 2 },
  { name: "bank", ...BANK, scopes: ["settle"] },
  { ...FEED, scopes: ["settle"] },
  { name: `my ${CARELESS.token}`, ...CARELESS, scopes },
  { name: HASHED.token, sha256: createHash("sha256").update(HASHED.token).digest("hex"), scopes },
]);
const tokens = new Tokens(LIST);
const hold = (id, more = {}) => withdrawal(id, 10, { holdMs: 600_000, ...more });
const payout = { destination: "d", sender: "s", feeRate: "1000000000", gasLimit: 1 };

describe("a token that is confined", () => {
  test("cannot touch another's hold, approval or payout, by any route", async () => {
    const { post, direct } = await gatewayWith({ tokens });
    await post("/v1/settlements", deposit(100), BANK);
    for (const made of [hold("h"), withdrawal("a", 10), hold("p", { payout })])
      await post("/v1/withdrawals", made, SHOP);
    const attempts = [
      ["holds/amend", { type: "amend", id: "h", amendmentId: "1", holdMs: 500_000 }],
      ["holds/commit", { type: "commit", id: "h" }],
      ["holds/abort", { type: "abort", id: "h" }],
      ["holds/release", { type: "release", id: "p" }],
      ["withdrawals/void", { type: "void", id: "a" }],
    ];
    const headers = { "earmark-sent-by": "office", "earmark-own-only": "false" };
    for (const [path, body] of attempts) {
      expect(await post(`/v1/${path}`, body, { ...KIOSK, headers }), path).toMatchObject({
        status: 403,
        body: { code: "not_owner" },
      });
    }
    const forged = { ...attempts[3][1], sentBy: { name: SHOP_NAME, ownOnly: false } };
    const events = [...attempts.map(([, body]) => body), forged];
    const lines = jsonLines((await post("/v1/batch", { events }, KIOSK)).text);
    expect(lines.sort((a, b) => a.index - b.index).map(({ problem }) => problem.code)).toEqual([
      ...attempts.map(() => "not_owner"),
      "unknown_field",
    ]);
    expect((await direct.balance("alice")).reserved).toBe(30n);

    for (const [path, body] of attempts)
      expect((await post(`/v1/${path}`, body, ROTATED)).body.result, path).toBe("done");
  });

  test("cannot refuse another's withdrawal in advance, as a plain token can", async () => {
    const { post } = await gatewayWith({ tokens });
    await post("/v1/settlements", deposit(100), BANK);
    const reasons = [];
    for (const [id, releaser] of Object.entries({ KIOSK, SHOP, OFFICE })) {
      await post("/v1/holds/release", { id }, releaser);
      reasons.push((await post("/v1/withdrawals", hold(id), SHOP)).body.reason);
    }
    expect(reasons).toEqual([null, "released", "released"]);
  });
});

test("a token without the right to make payouts can withdraw, and no more", async () => {
  const { url, post } = await gatewayWith({ tokens });
  await post("/v1/settlements", deposit(100), BANK);
  await using kiosk = await connect({ url, ...KIOSK });
  expect((await failure(kiosk.withdraw(withdrawal("p", 1, { payout })))).code).toBe("forbidden");
  expect((await post("/v1/withdrawals", withdrawal("p", 1, { payout }), KIOSK)).status).toBe(403);
  expect((await kiosk.withdraw(withdrawal("p", 1))).outcome).toBe("SufficientBalance");
  const made = await post("/v1/withdrawals", withdrawal("q", 1, { payout }), OFFICE);
  expect(made.body.outcome).toBe("SufficientBalance");
});

test("a priority is a right of the token, and a limit needs the right to settle", async () => {
  const { url, post } = await gatewayWith({ tokens });
  const ranked = async (priority, token) =>
    (await post("/v1/withdrawals", withdrawal(`w${priority}`, 1, { priority }), token)).status;
  const tries = [ranked(0, KIOSK), ranked(1, KIOSK), ranked(2, OFFICE), ranked(3, OFFICE)];
  expect(await Promise.all(tries)).toEqual([200, 403, 200, 403]);

  const limit = { id: "l", account: "alice", overdraft: "5" };
  await using office = await connect({ url, ...OFFICE });
  expect((await failure(office.withdraw(withdrawal("x", 1, { priority: 3 })))).code).toBe(
    "forbidden",
  );
  expect((await failure(office.limit(limit))).code).toBe("forbidden");
  expect((await post("/v1/limits", limit, OFFICE)).status).toBe(403);
  expect((await post("/v1/limits", limit, BANK)).body).toMatchObject({
    status: "applied",
    terms: { overdraft: "5" },
  });
  expect((await post("/v1/limits", { ...limit, overdraft: "6" }, BANK)).status).toBe(409);
  expect(() => new Tokens(JSON.stringify([{ ...BANK, scopes, maxPriority: "9" }]))).toThrow(
    "maxPriority must be a whole number",
  );
});

test("only the right to settle returns a payout", async () => {
  const { post } = await gatewayWith({ tokens });
  const back = { id: "w", amounts: [{ account: "alice", amount: "5" }] };
  expect((await post("/v1/payouts/return", back, OFFICE)).status).toBe(403);
  const batch = await post("/v1/batch", { events: [{ type: "return", ...back }] }, OFFICE);
  expect(JSON.stringify(batch)).toContain("forbidden");
  expect(await post("/v1/payouts/return", back, BANK)).toMatchObject({
    status: 409,
    body: { code: "not_paid" },
  });
});

test("a record keeps its first schema, and another token's repeat is no conflict", async () => {
  const { post, layout } = await gatewayWith({ tokens });
  await post("/v1/withdrawals", hold("h"), SHOP);
  expect((await post("/v1/withdrawals", hold("h"), OFFICE)).body.repeat).toBe(true);
  const reader = layout.topics.reader(layout.names.withdrawals, 0);
  const { records } = await reader.fetch(0, 0).finally(() => reader.close());
  expect(records.map(({ value, headers }) => [avroEvents.versionOf(value), headers])).toEqual([
    [1, { "earmark-sent-by": SHOP_NAME, "earmark-own-only": "true" }],
    [1, { "earmark-sent-by": "office" }],
  ]);
});

test.each([
  { "earmark-own-only": "true" },
  { "earmark-sent-by": "", "earmark-own-only": "true" },
  { "earmark-sent-by": "kiosk", "earmark-own-only": "yes" },
  { "earmark-sent-by": "x".repeat(257) },
])("a record with the headers %j is rejected", async (headers) => {
  const { layout, direct } = await gatewayWith();
  const value = Buffer.from('{"type":"release","id":"h"}');
  await layout.topics.publish(layout.names.withdrawals, 0, [{ key: "main", value, headers }]);
  expect(await first(direct.rejections())).toMatchObject({
    code: "malformed",
    message: expect.stringContaining("earmark-sent-by"),
  });
});

describe("the log", () => {
  const env = { EARMARK_TOKENS: LIST };
  const poster =
    (url) =>
    (path, body, { token }) =>
      fetch(`${url}/v1/${path}`, {
        method: "POST",
        headers: { authorization: `Bearer ${token}`, "content-type": "application/json" },
        body: JSON.stringify(body),
      });
  const block = (version, more = {}) =>
    deposit(100, { id: null, version, previous: version - 1 || null, ...more });

  test.each([
    ["avro", "SIGTERM"],
    ["json", "SIGKILL"],
  ])(
    "in %s, has each event's token and no secret, and owners outlast %s",
    async (format, signal) => {
      const args = ["--format", format, "--id-window", 1];
      const before = await serve({ args, env });
      const { data } = before;
      let post = poster(before.url);
      await post("holds/release", { id: "early" }, SHOP);
      await post("holds/release", { id: "early" }, KIOSK);
      await post("settlements", block(1), BANK);
      await post("withdrawals", hold("h"), SHOP);
      await post("settlements", block(3, { covers: { ids: ["h"] } }), FEED);
      await before.running.stop(signal);

      const { url, running } = await serve({ data, args, env });
      post = poster(url);
      expect((await post("holds/release", { id: "h" }, KIOSK)).status).toBe(403);
      await post("withdrawals", hold("h"), CARELESS);
      await post("withdrawals", hold("h"), HASHED);
      expect((await post("holds/commit", { id: "h" }, SHOP)).status).toBe(200);
      await post("settlements", block(2), BANK);
      await post("withdrawals", hold("early"), SHOP);

      const headers = { authorization: `Bearer ${OFFICE.token}` };
      const explain = async (id) =>
        (await fetch(`${url}/v1/audit/explain?id=${id}`, { headers })).json();
      const { request, story, reservation, rejections } = await explain("h");
      expect(story.map(({ kind, sentBy }) => [kind, sentBy])).toEqual([
        ["request", SHOP_NAME],
        ["decision", undefined],
        ["rejection", "kiosk"],
        ["repeat", "entry 7"],
        ["repeat", "entry 8"],
        ["hold", SHOP_NAME],
        ["cleared", "entry 6"],
      ]);
      expect([request, reservation.endedBy, rejections[0]].map(({ sentBy }) => sentBy)).toEqual([
        SHOP_NAME,
        "entry 6",
        "kiosk",
      ]);
      expect((await explain("early")).decidedBy.sentBy).toBe(SHOP_NAME);
      await running.stop();

      expect((await earmark(["explain", "h", "--data", data])).stdout).toContain(
        `Sent by the token ${JSON.stringify(SHOP_NAME)}.`,
      );
      expect((await earmark(["verify", "--data", data])).status).toBe(0);
      const files = readdirSync(data, { recursive: true, withFileTypes: true })
        .filter((entry) => entry.isFile())
        .map(({ parentPath, name }) => readFileSync(join(parentPath, name)));
      expect([SHOP_NAME, "secret-of-"].map((text) => Buffer.concat(files).includes(text))).toEqual([
        true,
        false,
      ]);
    },
  );

  test.skipIf(hasNoBrowser)(
    "is shown with its tokens in the console",
    async ({ onTestFinished }) => {
      const [browser, { url }] = await Promise.all([launchBrowser(), serve({ env })]);
      onTestFinished(() => browser.close());
      const post = poster(url);
      await post("settlements", block(1), BANK);
      await post("withdrawals", hold("h"), SHOP);
      await post("holds/release", { id: "h" }, OFFICE);
      const { page, faults } = await openPage(browser, `${url}/#/withdrawal?ledger=main&id=h`);
      await page.getByLabel("Token", { exact: true }).fill(OFFICE.token);
      await page.keyboard.press("Enter");
      await page.getByText(SHOP_NAME, { exact: true }).waitFor();
      await page.locator(".story").getByText("office", { exact: true }).waitFor();
      expect(faults).toEqual([]);
    },
  );
});
