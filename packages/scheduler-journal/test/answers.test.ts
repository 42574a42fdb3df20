import { eventFrom } from "@earmark/protocol";
import { expect, test } from "vitest";
import { createBook, pairOutputs, requestsIn } from "../src/index.js";

const ask = (id, amount, more) => ({ id, reservations: [{ account: "ann", amount }], ...more });

test("a decision that an expiry brings is not taken for the answer to a repeat in the same step", () => {
  const book = createBook();
  const fold = (json, time) => book.fold(eventFrom(json), time);
  fold({ type: "settlement", version: 1, changes: [{ account: "ann", delta: 10n }] }, 0);
  fold({ type: "withdrawal", ...ask("hold", 10n, { holdMs: 5 }) }, 0);
  fold({ type: "withdrawal", version: 2, ...ask("waits", 5n) }, 0);

  const withdrawals = [ask("waits", 5n), ask("big", 9n), ask("big", 9n)];
  const batch = eventFrom({ type: "batch", version: 2, withdrawals });
  const requests = requestsIn(batch);
  const paired = pairOutputs(requests, book.fold(batch, 5));
  expect(paired.map(({ output, request }) => [output.type, requests.indexOf(request)])).toEqual([
    ["HoldChanged", -1],
    ["Decision", -1],
    ["Decision", 0],
    ["WithdrawalWaiting", 1],
    ["WithdrawalWaiting", 2],
  ]);
});
