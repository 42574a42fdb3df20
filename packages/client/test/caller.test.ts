import { getEventListeners } from "node:events";
import { expect, test } from "vitest";
import { Caller, Client } from "../src/index.js";
import { standIn, withdrawal } from "./support.js";

test("calls that share a signal leave one listener on it, and none once they end", async () => {
  const { caller } = standIn((call) => call.answer({}));
  const { signal } = new AbortController();
  const calls = Array.from({ length: 50 }, () => caller.ask(withdrawal("w"), { signal }));
  expect(getEventListeners(signal, "abort")).toHaveLength(1);
  await Promise.all(calls);
  expect([getEventListeners(signal, "abort").length, caller.pending]).toEqual([0, 0]);
});

test("a timeout frees its place, and says that the withdrawal waits", async () => {
  const { caller } = standIn((call) => call.waiting({ version: 7 }), { maxPending: 1 });
  for (const _ of [1, 2]) {
    await expect(caller.ask(withdrawal("w"), { timeoutMs: 1 })).rejects.toMatchObject({
      code: "outcome_unknown",
      message: expect.stringContaining("version 7"),
      waiting: { version: 7 },
    });
  }
});

test("a timeout names what is known to be wrong, and can be logged as JSON", async () => {
  const caller = new Caller(standIn().caller.transport, { timeoutMs: 1 }, () => [
    "the disk is full",
  ]);
  const error = await caller.ask(withdrawal("w")).catch((thrown) => thrown);
  expect(error.message).toContain("the disk is full");
  expect(JSON.parse(JSON.stringify(error)).code).toBe("outcome_unknown");
});

test("a release that fails at the end of a scope is logged, and hides no result", async () => {
  const { caller } = standIn((call) =>
    call.event.type === "release"
      ? call.fail(new Error("gone"))
      : call.answer({ ...call.event, outcome: "SufficientBalance", repeat: false }),
  );
  const warnings = [];
  const client = new Client(caller, { logger: { warn: (fields) => warnings.push(fields) } });
  const request = { id: "h", holdMs: 5, reservations: [{ account: "a", amount: 1 }] };
  expect((await client.withHold(request, () => "mine")).value).toBe("mine");
  expect(warnings).toEqual([{ ledger: "main", id: "h", cause: "gone" }]);
});

test("reserve refuses what its guard could not guard", async () => {
  const { caller, sent } = standIn();
  const client = new Client(caller);
  const request = { id: "h", reservations: [{ account: "a", amount: 1 }] };
  const payout = { destination: "d", sender: "s", feeRate: 1, gasLimit: 1 };
  await expect(client.reserve(request)).rejects.toMatchObject({ field: "holdMs" });
  await expect(client.reserve({ ...request, holdMs: 1, payout })).rejects.toMatchObject({
    field: "payout",
  });
  expect(sent).toEqual([]);
});

test("a mistyped or misplaced option is an error, and nothing is sent", async () => {
  const { caller, sent } = standIn();
  const client = new Client(caller);
  const request = { id: "w", reservations: [{ account: "a", amount: 1 }] };
  await expect(client.commit({ id: "h" }, { checkr: () => 0 })).rejects.toThrow('"checker"?');
  await expect(client.balance("a", { ledgr: "eu" })).rejects.toThrow('"ledger"?');
  await expect(client.decisions({ form: "now" }).next()).rejects.toThrow('"from"?');
  await expect(client.withdraw(request, { ledger: "eu" })).rejects.toThrow("not an option here");
  expect(sent).toEqual([]);
});
