import { systemClock } from "@earmark/runtime";
import { afterEach, expect, test, vi } from "vitest";
import { Client, ClientError } from "../src/index.js";
import { standIn } from "./support.js";

afterEach(() => vi.restoreAllMocks());

/** Its stand-in for the scheduler refuses a commit that reports a balance below 50. */
function committing(options) {
  const pauses = vi.spyOn(systemClock, "sleep").mockResolvedValue();
  const { caller, sent } = standIn((call) => {
    const isShort = call.event.balances.some(({ balance }) => balance < 50n);
    const verdict = isShort
      ? { result: "refused", reason: "insufficient_funds" }
      : { result: "done" };
    call.answer({ id: "h", action: "commit", ...verdict });
  });
  return new Client(caller).commit({ id: "h" }, { accounts: ["alice"], ...options }).then(
    ({ result }) => ({ result, sent, pauses }),
    ({ code, cause }) => ({ result: code, cause, sent, pauses }),
  );
}

const down = new Error("the node is down");
const fail = () => Promise.reject(down);

test("a failing checker is retried with bounded backoff, then nothing is committed", async () => {
  const { result, cause, sent, pauses } = await committing({ checker: fail, attempts: 9 });
  expect([result, cause, sent]).toEqual(["checker_failed", down, []]);
  expect(pauses.mock.calls.map(([ms]) => ms)).toEqual([100, 200, 400, 800, 1600, 3200, 5000, 5000]);
});

test.each([undefined, null, Number.NaN, 1.5, 2 ** 53, "lots"])(
  "a checker that gives %s has failed",
  async (balance) => {
    expect((await committing({ checker: () => balance })).result).toBe("checker_failed");
  },
);

test("a checker that hangs has failed, and its signal says so", async () => {
  const signals = [];
  const checker = (_, { signal }) => new Promise(() => signals.push(signal));
  const { result } = await committing({ checker, attempts: 2, checkerTimeoutMs: 1 });
  expect(result).toBe("checker_failed");
  expect(signals.map(({ aborted }) => aborted)).toEqual([true, true]);
});

test("told to proceed, it commits only after the last try", async () => {
  const checker = vi.fn(fail);
  const { result, sent } = await committing({ checker, onCheckerFailure: "proceed" });
  expect([result, checker.mock.calls.length, sent.length]).toEqual(["done", 4, 1]);
});

test("told to proceed, it still heeds a balance that it saw to be too low", async () => {
  const checker = vi.fn(fail).mockResolvedValueOnce(49);
  expect((await committing({ checker, onCheckerFailure: "proceed" })).result).toBe("hold_refused");
});

test("an abort ends the tries, even when told to proceed", async () => {
  const stop = new AbortController();
  const checker = () => new Promise(() => stop.abort());
  const options = { checker, signal: stop.signal, attempts: 1, onCheckerFailure: "proceed" };
  expect(await committing(options)).toMatchObject({ result: "outcome_unknown", sent: [] });
});

test("a checker that is undefined, or has nothing to check, is an error and no pass", async () => {
  for (const options of [{ checker: undefined }, { checker: () => 99, accounts: [] }]) {
    expect(await committing(options)).toMatchObject({ result: "bad_configuration", sent: [] });
  }
});

test("a guard also checks the accounts of an amendment whose outcome is unknown", async () => {
  const { caller } = standIn((call) => {
    const { type, reservations } = call.event;
    if (type === "amend") return call.fail(new ClientError("outcome_unknown", "lost"));
    call.answer({ id: "h", outcome: "SufficientBalance", reserved: reservations, result: "done" });
  });
  const on = (account) => [{ account, amount: 1 }];
  const hold = await new Client(caller).reserve({ id: "h", holdMs: 5, reservations: on("alice") });
  await expect(hold.amend({ reservations: on("bob") })).rejects.toThrow("lost");
  const checker = vi.fn(() => 1);
  await hold.commit({ checker });
  expect(checker.mock.calls.map(([account]) => account)).toEqual(["alice", "bob"]);
});
