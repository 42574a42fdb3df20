import { Problem } from "@earmark/gateway";
import { InvalidEvent } from "@earmark/protocol";
import { EarmarkError } from "@earmark/runtime";
import { afterAll, describe, expect, test } from "vitest";
import { first } from "../client/support.js";
import { cleanUp, eventually, jsonLines } from "../support/cli.js";
import { deposit, gatewayWith, recordsIn, withdrawal } from "./support.js";

afterAll(cleanUp);

describe("calls", () => {
  test("amounts above 2^53 keep every digit on every route", async () => {
    const { post, call } = await gatewayWith();
    const [rich, big, bigger] = [2n ** 255n + 1n, 2n ** 53n + 1n, 2n ** 64n + 1n].map(String);
    const amountIn = async (path, body, field = "reserved") =>
      (await post(path, body)).body[field][0].amount;
    await post("/v1/settlements", deposit(rich));
    expect(await amountIn("/v1/withdrawals", withdrawal("h", big, { holdMs: 600_000 }))).toBe(big);
    expect(await amountIn("/v1/holds/amend", withdrawal("h", bigger, { amendmentId: "a" }))).toBe(
      bigger,
    );
    const short = await post("/v1/holds/commit", {
      id: "h",
      balances: [{ account: "alice", balance: big }],
    });
    expect(short.body.hold.shortfall).toMatchObject({ requested: bigger, available: big });
    expect(await amountIn("/v1/holds/commit", { id: "h" })).toBe(bigger);
    expect(await amountIn("/v1/holds/release", { id: "h" })).toBe(bigger);
    expect((await call("/v1/balance?account=alice")).body).toMatchObject({
      settled: rich,
      reserved: bigger,
    });
    expect(await amountIn("/v1/holds/abort", { id: "h" }, "moved")).toBe(`-${bigger}`);
    const batch = await post("/v1/batch", {
      events: [withdrawal("w", rich, { type: "withdrawal" })],
    });
    expect(jsonLines(batch.text)[0].answer.reserved[0].amount).toBe(rich);
    const streamed = async (path) => recordsIn((await call(`${path}?follow=false`)).text);
    expect((await streamed("/v1/decisions")).map(({ reserved }) => reserved[0].amount)).toEqual([
      big,
      rich,
    ]);
    expect((await streamed("/v1/activity"))[1].balances[0].delta).toBe(rich);
  });

  test("a refusal is a decision, a conflict a problem, and only one commit gets 200", async () => {
    const { post } = await gatewayWith();
    await post("/v1/settlements", deposit(10));
    const hold = withdrawal("h", 10, { holdMs: 600_000 });
    const steps = [
      ["/v1/withdrawals", hold, 200, { outcome: "SufficientBalance", repeat: false }],
      ["/v1/withdrawals", hold, 200, { outcome: "SufficientBalance", repeat: true }],
      ["/v1/withdrawals", withdrawal("h", 9), 409, { code: "id_conflict" }],
      ["/v1/withdrawals", withdrawal("w", 1), 200, { outcome: "InsufficientBalance" }],
      ["/v1/holds/amend", withdrawal("h", 11, { amendmentId: "a" }), 409, { code: "hold_refused" }],
      ["/v1/holds/commit", { id: "w" }, 409, { code: "hold_refused", hold: { state: "refused" } }],
      ["/v1/holds/commit", { id: "h" }, 200, { result: "done" }],
      ["/v1/holds/commit", { id: "h" }, 409, { code: "already_committed" }],
    ];
    for (const [path, sent, status, body] of steps) {
      expect(await post(path, sent)).toMatchObject({ status, body });
    }
  });

  test("bad input is a problem that names its cause, and publishes nothing", async () => {
    const { post, call, direct } = await gatewayWith({ limits: { maxBodyBytes: 2000 } });
    const withAmount = (json) => `{"id":"w","reservations":[{"account":"a","amount":${json}}]}`;
    const cases = [
      [withAmount("9007199254740993"), 400, "invalid_field", /write the amount as a string/],
      [withAmount("1.0000000000000000001"), 400, "invalid_field", /not a whole number/],
      [withAmount('"1","amount":"2"'), 400, "invalid_field", /given twice/],
      [withdrawal("w", 1, { holdms: 5 }), 400, "unknown_field", /did you mean "holdMs"/],
      [withdrawal(7, 1), 400, "invalid_field", /id: expected text/],
      [withdrawal("w", 1, { correlationId: "mine" }), 400, "invalid_field", /correlationId/],
      [deposit(1, { type: "settlement" }), 400, "invalid_field", /must be "withdrawal"/],
      ['{"__proto__":{}}', 400, "unknown_field", /__proto__/],
      ["[]", 400, "invalid_field", /expected an object/],
      ["", 400, "malformed", /not valid JSON/],
      [Buffer.from([0x22, 0xff, 0x22]), 400, "malformed", /UTF-8/],
      [" ".repeat(2001), 413, "too_large", /too large/],
    ];
    for (const [sent, status, code, detail] of cases) {
      expect(await post("/v1/withdrawals", sent)).toMatchObject({
        status,
        headers: { "content-type": "application/problem+json" },
        body: { status, code, detail: expect.stringMatching(detail) },
      });
    }
    expect((await post("/v1/settlements", { id: "s" })).body.field).toBe("covers");
    expect((await post("/v1/settlements", { version: 1, covers: {} })).body.field).toBe("previous");
    const paths = {
      "/v1/balance": "account",
      "/v1/balance?account=a&ledgr=b": "ledgr",
      "/v1/balance?account=a&ledger=b&ledger=c": "ledger",
      "/v1/balance?account=%FF": "account",
      "/v1/balance?account=a&timeoutMs=0": "timeoutMs",
      "/v1/decisions?follow=no": "follow",
      "/v1/decisions?from=yesterday": "from",
    };
    for (const [path, field] of Object.entries(paths)) {
      expect(await call(path), path).toMatchObject({ status: 400, body: { field } });
    }
    expect((await call("/v1/nothing")).body.code).toBe("not_found");
    expect((await call("/%zz")).headers["content-type"]).toBe("application/problem+json");
    expect((await direct.withdraw(withdrawal("first", 1))).sequence).toBe(1);
  });

  test("a wait that runs out is an unknown outcome", async () => {
    const { post } = await gatewayWith();
    expect(
      await post("/v1/withdrawals?timeoutMs=50", withdrawal("w", 1, { version: 1 })),
    ).toMatchObject({
      status: 504,
      body: { code: "outcome_unknown" },
    });
  });

  test("each event of a batch stands alone, and one that waits holds back no other", async () => {
    const { open, post, direct, metric } = await gatewayWith({ limits: { maxPending: 2 } });
    const type = "withdrawal";
    const events = [
      withdrawal("waits", 1, { type, version: 1 }),
      withdrawal("bad", 0, { type }),
      { type: "batch" },
      { type: "inquiry", account: "bob" },
      { type: "inquiry", account: "one too many" },
    ];
    let text = "";
    for await (const chunk of await open("/v1/batch", { body: { events } })) {
      text += chunk;
      if (text.split("\n").length > 5) break;
    }
    const lines = jsonLines(text).sort((a, b) => a.index - b.index);
    expect(
      lines.map(({ answer, waiting, problem }) => problem?.code ?? (answer ?? waiting).type),
    ).toEqual([
      "WithdrawalWaiting",
      "invalid_field",
      "invalid_field",
      "BalanceReported",
      "too_many_pending",
    ]);
    await eventually(
      "the reader's place to be freed",
      async () => (await metric("pending_calls")) === 0,
    );
    expect((await direct.release({ id: "waits" })).result).toBe("done");
    expect((await post("/v1/batch", { events: Array(1001).fill({}) })).status).toBe(413);
    expect(await post("/v1/batch", { events: [] })).toMatchObject({ status: 200, text: "" });
  });

  test("a gateway that stops tells those who wait that the outcome is unknown", async () => {
    const { post, direct, close } = await gatewayWith();
    const waiting = post("/v1/withdrawals", withdrawal("w", 1, { version: 1 }));
    await first(direct.activity());
    await close();
    expect((await waiting).body).toMatchObject({ code: "outcome_unknown", waiting: { id: "w" } });
  });
});

describe("the OpenAPI document", () => {
  test("has every route, no loose reference, and the fields that answers really have", async () => {
    const { call, post } = await gatewayWith();
    const { body: document, text } = await call("/openapi.json");
    const { schemas } = document.components;
    expect(
      Object.keys(document.paths)
        .filter((path) => path.startsWith("/v1/"))
        .map((path) => path.slice(4))
        .sort(),
    ).toEqual(
      "activity balance batch decisions holds/abort holds/amend holds/commit holds/release limits payouts/return rejections resyncs settlements withdrawals withdrawals/void".split(
        " ",
      ),
    );
    const references = [...text.matchAll(/"\$ref":"([^"]*)"/g)].map(([, target]) => target);
    const known = Object.keys(schemas).map((name) => `#/components/schemas/${name}`);
    expect(references).toContain("#/components/schemas/Problem");
    expect(references.filter((target) => !known.includes(target))).toEqual([]);
    expect(schemas.Settlement.required).toEqual(["covers"]);
    const { body } = await post("/v1/withdrawals", withdrawal("w", 1));
    expect(Object.keys(body)).toEqual([...schemas.Decision.required, "repeat"]);
  });
});

describe("an extension", () => {
  test("that adds a schema does not make the other routes coerce their input", async () => {
    const register = (app) => void app.addSchema({ $id: "Own", type: "object" });
    const { call, post } = await gatewayWith({ extensions: [{ register }] });
    expect((await call("/v1/decisions?follow=false")).status).toBe(200);
    expect((await post("/v1/withdrawals", withdrawal(7, 1))).body.field).toBe("id");
  });

  test("has its errors sent as problems, with no detail of a bug", async () => {
    const errors = {
      own: new Problem(418, "teapot", "short and stout", { spout: 1 }),
      fault: new EarmarkError("unavailable", "postgres://me:secret-word@db is down"),
      invalid: new InvalidEvent("invalid_field", "id", "is empty"),
      bug: new TypeError("secret-word is not a function"),
    };
    let closes = 0;
    const extension = {
      register: (app) =>
        void app.get("/throw/:kind", ({ params }) => Promise.reject(errors[params.kind])),
      close: async () => void closes++,
    };
    const { call, close } = await gatewayWith({ extensions: [extension] });
    const answers = await Promise.all(Object.keys(errors).map((kind) => call(`/throw/${kind}`)));
    expect(answers.map(({ body }) => body)).toMatchObject([
      { status: 418, code: "teapot", spout: 1 },
      { status: 503, code: "unavailable" },
      { status: 400, field: "id" },
      { status: 500, code: "internal" },
    ]);
    expect(JSON.stringify(answers)).not.toContain("secret-word");
    expect((await call("/openapi.json")).body.paths).toHaveProperty(["/throw/{kind}"]);
    await close();
    expect(closes).toBe(1);
  });
});
