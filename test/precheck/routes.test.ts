import { precheckExtension } from "@earmark/gateway";
import { afterAll, expect, test } from "vitest";
import { gatewayWith } from "../gateway/support.js";
import { cleanUp } from "../support/cli.js";

afterAll(cleanUp);

test("timeoutMs ends the wait on every route", async () => {
  const never = () => new Promise(() => {});
  const standIn = { check: never, charge: never, close: async () => {} };
  const { post } = await gatewayWith({ extensions: [precheckExtension(standIn)] });
  const check = { account: "a", amount: "1" };
  const batch = { calls: [{ type: "check", ...check }] };
  for (const [route, body] of Object.entries({ check, charge: { id: "c", ...check }, batch })) {
    expect(await post(`/v1/precheck/${route}?timeoutMs=5`, body)).toMatchObject({
      status: 504,
      body: { code: "outcome_unknown" },
    });
  }
});
