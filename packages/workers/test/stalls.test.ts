import { createEnvironment, silentLogger } from "@earmark/runtime";
import { afterEach, beforeEach, expect, onTestFinished, test, vi } from "vitest";
import { Stalls } from "../src/stalls.js";

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

/** What is left of 30 s after a scrape and an evaluation of the alert rules. */
const NOTICED_MS = 15_000;
const pass = (ms) => vi.advanceTimersByTimeAsync(ms);

function watched() {
  const environment = createEnvironment(silentLogger);
  const stop = new AbortController();
  onTestFinished(() => stop.abort());
  const watch = new Stalls(environment, "service").watch(0, stop.signal);
  const store = { done: 0, end: 0, ends: async () => [store.end] };
  watch.backlog = {
    done: () => [store.done],
    ends: () => store.ends(),
    cause: async () => "of reasons",
  };
  return { watch, store, stop, problem: () => Object.values(environment.health.describe())[0] };
}

test.each([1, 1999, 61_000])(
  "input that comes after %i ms and waits is reported in time",
  async (ms) => {
    const { watch, store, problem } = watched();
    await pass(ms);
    expect([problem(), watch.ageMs]).toEqual([undefined, 0]);
    store.end = 1;
    await pass(NOTICED_MS);
    expect(problem()).toMatch(/^input has waited 1\d s, since of reasons$/);
    store.end = 2;
    await pass(60_000);
    expect(watch.ageMs).toBeGreaterThan(72_000);
    store.done = 2;
    await pass(2000);
    expect([problem(), watch.ageMs]).toEqual([undefined, 0]);
  },
);

test("a backlog that is being worked off has an age, but is no stall", async () => {
  const { watch, store, problem } = watched();
  store.end = 1000;
  for (; store.done < 20; store.done++) {
    await pass(5000);
    expect(problem()).toBeUndefined();
  }
  expect(watch.ageMs).toBeGreaterThan(90_000);
});

test.each([
  ["hangs", () => new Promise(() => {}), /does not say where it ends/],
  ["fails", () => Promise.reject(new Error("no leader")), /cannot be read: no leader/],
])("a store that %s is reported, until the partition is given up", async (_, ends, cause) => {
  const { store, stop, problem } = watched();
  await pass(10_000);
  store.ends = ends;
  await pass(NOTICED_MS);
  expect(problem()).toMatch(cause);
  stop.abort();
  await pass(0);
  expect(problem()).toBeUndefined();
});

test.each([-3_600_000, 3_600_000])(
  "a wall clock that jumps by %i ms neither hides a stall nor makes one",
  async (ms) => {
    const { watch, store, problem } = watched();
    await pass(3000);
    vi.setSystemTime(Date.now() + ms);
    await pass(2000);
    expect(problem()).toBeUndefined();
    store.end = 1;
    await pass(3000);
    vi.setSystemTime(Date.now() + ms);
    await pass(NOTICED_MS - 3000);
    expect(problem()).toMatch(/^input has waited 1\d s/);
    expect(watch.ageMs).toBeLessThanOrEqual(NOTICED_MS);
  },
);

test("a worker that never recovers is reported", async () => {
  const { watch, problem } = watched();
  watch.backlog = null;
  await pass(NOTICED_MS);
  expect([problem(), watch.ageMs]).toEqual([expect.stringMatching(/being recovered/), NOTICED_MS]);
});
