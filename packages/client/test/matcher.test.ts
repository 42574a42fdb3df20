import { expect, test, vi } from "vitest";
import { Matcher } from "../src/direct/matcher.js";
import { withdrawal } from "./support.js";

function expecting() {
  const matcher = new Matcher();
  const event = withdrawal("w", { version: 3 });
  const call = {
    ledger: "main",
    count: 1,
    events: [event],
    answer: vi.fn(),
    fail: vi.fn(),
    waiting: vi.fn(),
  };
  const [{ correlationId }] = matcher.expect(call);
  const about = { ledger: "main", id: "w" };
  return {
    matcher,
    call,
    correlationId,
    joined: { ...about, type: "WithdrawalWaiting", repeat: true, at: 100, correlationId },
    theirs: { ...about, type: "Decision", decidedAt: 100, correlationId: "x", original: null },
    conflict: { ...about, type: "Rejection", code: "id_conflict", message: "", correlationId },
  };
}

test.each([
  ["joined", "theirs"],
  ["theirs", "joined"],
])("the repeat of a waiting id takes the first sender's decision: %s, then %s", (one, two) => {
  const { matcher, call, ...outputs } = expecting();
  matcher.take(outputs[one]);
  expect(call.answer).not.toHaveBeenCalled();
  matcher.take(outputs[two]);
  expect(call.answer).toHaveBeenCalledExactlyOnceWith(0, { ...outputs.theirs, repeat: true });
});

test("a decision on the same id is not ours when our own answer is a conflict", () => {
  const { matcher, call, theirs, conflict } = expecting();
  matcher.take(theirs);
  matcher.take(conflict);
  expect(call.answer).not.toHaveBeenCalled();
  expect(call.fail.mock.calls[0][0].code).toBe("id_conflict");
});

test("a decision on an earlier use of the id is not ours", () => {
  const { matcher, call, theirs, joined } = expecting();
  matcher.take({ ...theirs, decidedAt: 99 });
  matcher.take(joined);
  expect(call.answer).not.toHaveBeenCalled();
});

test("our correlation id on another id, ledger or kind of answer is ignored", () => {
  const { matcher, call, theirs, correlationId } = expecting();
  for (const change of [{ id: "v" }, { ledger: "other" }, { type: "HoldChanged" }]) {
    matcher.take({ ...theirs, correlationId, ...change });
  }
  expect(call.answer).not.toHaveBeenCalled();
  matcher.take({ ...theirs, correlationId });
  expect(call.answer.mock.calls[0][1].repeat).toBe(false);
});

test("a forgotten call hears nothing", () => {
  const { matcher, call, theirs, joined } = expecting();
  matcher.take(joined);
  matcher.forget(call);
  matcher.take(theirs);
  expect(call.answer).not.toHaveBeenCalled();
});
