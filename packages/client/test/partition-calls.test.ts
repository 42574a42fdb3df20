import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { avroOutputs, decodeEvent } from "@earmark/protocol";
import { EarmarkError } from "@earmark/runtime";
import { openEmbeddedTopics } from "@earmark/topic-store";
import { ensureLayout, topicNames } from "@earmark/topics";
import { expect, onTestFinished, test, vi } from "vitest";
import { Caller, DirectTransport, questionFrom } from "../src/index.js";
import { withdrawal } from "./support.js";

/** Real topics with no scheduler behind them. */
async function unanswered() {
  const directory = mkdtempSync(join(tmpdir(), "earmark-client-"));
  const topics = await openEmbeddedTopics(directory);
  const layout = await ensureLayout(topics, topicNames());
  const caller = new Caller(new DirectTransport(layout), { timeoutMs: 100_000 });
  onTestFinished(async () => {
    caller.halt(new Error("the test is over"));
    await caller.close();
    await topics.close();
    rmSync(directory, { recursive: true });
  });
  const append = topics.publish.bind(topics);
  const publish = vi.spyOn(topics, "publish");
  /** Resolves with "published", or the code of the failure. */
  const send = (event, options = {}) =>
    new Promise((resolve) => {
      const onPublished = () => resolve("published");
      caller.ask(event, { ...options, onPublished }).catch(({ code }) => resolve(code));
    });
  return { caller, append, publish, send };
}

test("concurrent calls are one batch", async () => {
  const { publish, send } = await unanswered();
  const ids = Array.from({ length: 500 }, (_, n) => `w${n}`);
  await Promise.all(ids.map((id) => send(withdrawal(id))));
  expect(publish).toHaveBeenCalledOnce();
  const [batch, ...others] = publish.mock.calls[0][2].map(({ value }) => decodeEvent(value));
  expect([batch.withdrawals.map(({ id }) => id), others]).toEqual([ids, []]);
});

test("an answer that lands before the publish is acknowledged is not missed", async () => {
  const { caller, append, publish } = await unanswered();
  publish.mockImplementation(async (_topic, _partition, [record]) => {
    const balance = { settled: 5n, reserved: 0n, available: 5n, settledVersion: null, at: 0 };
    const output = { ...decodeEvent(record.value), ...balance, type: "BalanceReported" };
    await append("earmark.activity", 0, [{ key: "main", value: avroOutputs.encode(output) }]);
    return new Promise(() => {});
  });
  expect((await caller.ask(questionFrom("inquiry", { account: "a" }))).settled).toBe(5n);
});

test("a failed publish says whether anything may have landed, and is never repeated", async () => {
  const { publish, send } = await unanswered();
  const results = [];
  for (const code of ["unavailable", "outcome_unknown", "too_large"]) {
    publish.mockRejectedValueOnce(new EarmarkError(code, "the broker said so"));
    results.push(await send(withdrawal("w")));
  }
  expect(results).toEqual(["unavailable", "outcome_unknown", "outcome_unknown"]);
  expect(await send(withdrawal("w"))).toBe("published");
  expect(publish).toHaveBeenCalledTimes(4);
});

test("a settlement that the broker denies does not fail the withdrawals around it", async () => {
  const { append, publish, send } = await unanswered();
  publish.mockImplementation(async (topic, ...rest) => {
    if (topic === "earmark.settlements") throw new EarmarkError("bad_configuration", "denied");
    return append(topic, ...rest);
  });
  const events = [
    withdrawal("a"),
    questionFrom("settlement", { id: "s", covers: {} }),
    withdrawal("b"),
  ];
  expect(await Promise.all(events.map((event) => send(event)))).toEqual([
    "published",
    "bad_configuration",
    "published",
  ]);
});

test("a call that is aborted before its turn is never published", async () => {
  const { publish, send } = await unanswered();
  const stop = new AbortController();
  const calls = [send(withdrawal("a"), { signal: stop.signal }), send(withdrawal("b"))];
  stop.abort();
  expect(await Promise.all(calls)).toEqual(["outcome_unknown", "published"]);
  expect(publish.mock.calls[0][2].map(({ value }) => decodeEvent(value).id)).toEqual(["b"]);
});

test("an unreadable output puts the calls in doubt, and later calls start afresh", async () => {
  const { caller, append, send } = await unanswered();
  const call = caller.ask(withdrawal("a")).catch((error) => error);
  await send(withdrawal("b"));
  await append("earmark.decisions", 0, [{ key: "main", value: Buffer.from("junk") }]);
  expect(await call).toMatchObject({ code: "outcome_unknown", cause: { code: "corrupt" } });
  expect(await send(withdrawal("c"))).toBe("published");
});

test("an event that cannot be encoded fails its call, and later calls go on", async () => {
  const { caller, send } = await unanswered();
  await expect(caller.ask({ ...withdrawal("a"), reservations: null })).rejects.toThrow(TypeError);
  expect(await send(withdrawal("b"))).toBe("published");
});
