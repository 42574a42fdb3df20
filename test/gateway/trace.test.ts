import { encodeEvent, eventFrom } from "@earmark/protocol";
import { afterAll, expect, test } from "vitest";
import { failure, on } from "../client/support.js";
import { cleanUp, jsonLines } from "../support/cli.js";
import { gatewayWith } from "./support.js";

afterAll(cleanUp);

const trace = (digit) => `00-${digit.repeat(32)}-${"f".repeat(16)}-01`;
const request = (id, more = {}) => ({ id, reservations: on("a", 1), ...more });
const deposit = (id) => ({ id, changes: [{ account: "a", delta: 9 }], covers: {} });

test("a traceparent goes from a request, a field or a record's header to its decision", async () => {
  const { post, direct, layout } = await gatewayWith();
  const { topics, names } = layout;
  const headers = (traceparent) => ({ headers: { traceparent, "earmark-schema": "3" } });
  const answerTo = async (body, traceparent) =>
    (await post("/v1/withdrawals", body, headers(traceparent))).body;

  // It waits, so its decision comes of another event.
  const value = encodeEvent(
    eventFrom({ type: "withdrawal", ...request("waits", { version: 1 }) }),
    "json",
  );
  await topics.publish(names.withdrawals, 0, [
    { key: "main", value, headers: { traceparent: trace("1") } },
  ]);
  await direct.settle(deposit("s"));
  expect(await answerTo(request("w"), trace("2"))).toMatchObject({ traceparent: trace("2") });
  expect(await answerTo(request("w"), trace("3"))).toMatchObject({ repeat: true, sequence: 2 });
  expect(await answerTo(request("ignored"), trace("0"))).toMatchObject({
    outcome: "SufficientBalance",
  });
  const events = [request("b"), request("own", { traceparent: trace("5") })];
  const batch = { events: events.map((each) => ({ type: "withdrawal", ...each })) };
  const lines = jsonLines((await post("/v1/batch", batch, headers(trace("4")))).text);
  expect(lines.map(({ answer }) => answer.traceparent)).toEqual([trace("4"), trace("5")]);
  expect((await direct.withdraw(request("field", { traceparent: trace("6") }))).traceparent).toBe(
    trace("6"),
  );
  expect((await failure(direct.withdraw(request("bad", { traceparent: "x" })))).field).toBe(
    "traceparent",
  );

  const { records } = await topics.reader(names.decisions, 0).fetch(0, 0);
  expect(records.map(({ headers }) => headers?.traceparent)).toEqual(
    [..."123", null, ..."456"].map((digit) => (digit ? trace(digit) : undefined)),
  );
});
