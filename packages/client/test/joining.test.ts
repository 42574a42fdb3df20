import { getEventListeners } from "node:events";
import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { Caller, ClientError, questionFrom } from "../src/index.js";
import { withdrawal } from "./support.js";

let now;
beforeEach(() => {
  now = 0;
  vi.spyOn(performance, "now").mockImplementation(() => now);
});
afterEach(() => vi.restoreAllMocks());

/** Its transport is a stand-in that only queues, as the real ones do until the next turn. */
function queueing(options) {
  const sent = [];
  const caller = new Caller({ send: (call) => sent.push(call), forget() {}, close() {} }, options);
  const ask = (event, ...more) => caller.ask(event, ...more).catch((error) => error);
  const ids = () => sent.map(({ events }) => events.map(({ id }) => id).join(" "));
  return { caller, sent, ask, ids };
}

test("withdrawals of one turn are one call, and each still ends alone", async () => {
  const { caller, sent, ask, ids } = queueing();
  const [a, b, c] = ["a", "b", "c"].map((id) => ask(withdrawal(id)));
  expect(ids()).toEqual(["a b c"]);
  sent[0].answer(2, "third");
  sent[0].fail(new ClientError("id_conflict", "used"), 1);
  expect([await c, await b]).toMatchObject(["third", { code: "id_conflict", event: { id: "b" } }]);
  sent[0].answer(0, "first");
  expect([await a, caller.pending]).toEqual(["first", 0]);
});

test("none passes another event of its ledger, or takes another's options", () => {
  const { caller, ask, ids } = queueing();
  const { signal } = new AbortController();
  ask(withdrawal("a"));
  ask(withdrawal("elsewhere", { ledger: "other" }));
  ask(withdrawal("b"));
  ask(questionFrom("release", { id: "release" }));
  ask(withdrawal("c"));
  caller.open([withdrawal("many")], {}, { answer() {}, fail() {} });
  ask(withdrawal("d"));
  ask(withdrawal("e"), { timeoutMs: 9000 });
  ask(withdrawal("f"), { timeoutMs: 9000, signal });
  ask(withdrawal("g"), { timeoutMs: 9000, signal });
  ask(withdrawal("h"), { timeoutMs: 9000, signal, sentBy: { name: "shop", ownOnly: true } });
  ask(withdrawal("i"), { timeoutMs: 9000, signal });
  expect(ids()).toEqual(["a b", "elsewhere", "release", "c", "many", "d", "e", "f g", "h", "i"]);
  caller.halt(new Error("over"));
});

test("none joins a call that a transport has looked at, or that would time out before it", () => {
  const { caller, sent, ask, ids } = queueing({ timeoutMs: 5000 });
  ask(withdrawal("a"));
  expect(sent[0].count).toBe(1);
  ask(withdrawal("b"));
  now = 2;
  ask(withdrawal("c"));
  now = 3;
  ask(withdrawal("d"));
  expect([ids(), sent[1].deadline]).toEqual([["a", "b c", "d"], 5002]);
  caller.halt(new Error("over"));
});

test("none joins beyond the room for calls, the size of one, or a halt", async () => {
  const { caller, sent, ask } = queueing({ maxPending: 1002 });
  const all = Array.from({ length: 1003 }, (_, n) => ask(withdrawal(`w${n}`)));
  caller.halt(new ClientError("closed", "closed"));
  all.push(ask(withdrawal("late")));
  expect(sent.map(({ count }) => count)).toEqual([1000, 2]);
  const codes = (await Promise.all(all.slice(-3))).map(({ code }) => code);
  expect(codes).toEqual(["outcome_unknown", "too_many_pending", "closed"]);
});

test("an answer makes room for the next call at once", async () => {
  const { caller, sent, ask, ids } = queueing({ maxPending: 2 });
  const [a] = ["a", "b"].map((id) => ask(withdrawal(id)));
  expect(ids()).toEqual(["a b"]);
  sent[0].answer(0, "first");
  await a;
  ask(withdrawal("c"));
  expect([ids(), caller.pending]).toEqual([["a b", "c"], 2]);
  caller.halt(new Error("over"));
});

test("options that are changed between two calls count as they were at each", async () => {
  const { caller, ask, ids } = queueing();
  const [first, second] = [new AbortController(), new AbortController()];
  const options = { signal: first.signal, timeoutMs: 9000 };
  ask(withdrawal("a"), options);
  options.signal = second.signal;
  ask(withdrawal("b"), options);
  options.timeoutMs = 8000;
  ask(withdrawal("c"), options);
  expect(ids()).toEqual(["a", "b", "c"]);
  caller.halt(new Error("over"));
  expect(getEventListeners(first.signal, "abort")).toEqual([]);
});
