import { Registry } from "prom-client";
import { expect, test } from "vitest";
import {
  EarmarkError,
  Health,
  hideSecrets,
  registerSecret,
  runTogether,
  serveMonitor,
  silentLogger,
  supervise,
  whenAborted,
} from "../src/index.js";

const never = new AbortController().signal;
const environment = (attempts) => ({
  clock: { monotonic: () => 0, sleep: async () => {} },
  logger: silentLogger,
  health: new Health(),
  attempts,
});

test("passwords are masked in URLs, and registered secrets wherever they stand", () => {
  registerSecret('se"cret-token');
  const line = JSON.stringify({
    a: "postgres://me:p@ss@db/x?password=two&b=1",
    b: 'token se"cret-token',
  });
  expect(JSON.parse(hideSecrets(line))).toEqual({
    a: "postgres://me:***@db/x?password=***&b=1",
    b: "token ***",
  });
});

test.each([
  ["unavailable", 9, 3, "done"],
  ["unavailable", 2, 2, "unavailable"],
  ["corrupt", 9, 1, "corrupt"],
])(
  "after %s, with %d attempts, work is tried %d times and ends as %s",
  async (code, attempts, tries, end) => {
    let count = 0;
    const work = async () => {
      if (++count < 3) throw new EarmarkError(code, "no");
      return "done";
    };
    expect(
      await supervise(environment(attempts), "part", never, work).catch((error) => error.code),
    ).toBe(end);
    expect(count).toBe(tries);
  },
);

test("work that a stop cuts short is not said to start over", async () => {
  const [stop, warnings] = [new AbortController(), []];
  const logger = { warn: (_, message) => warnings.push(message) };
  let count = 0;
  await supervise({ ...environment(9), logger }, "part", stop.signal, async () => {
    if (++count === 2) stop.abort();
    throw new EarmarkError("unavailable", "no");
  });
  expect([count, warnings]).toEqual([2, ["starting over"]]);
});

test("the first task to fail stops the others, and its error is the one thrown", async () => {
  const follower = (signal) => whenAborted(signal).then(() => Promise.reject(new Error("second")));
  await expect(
    runTogether(never, [follower, () => Promise.reject(new Error("first"))]),
  ).rejects.toThrow("first");
});

test("a process with a problem is alive but not ready, and says why", async () => {
  const health = new Health();
  const monitor = await serveMonitor("127.0.0.1", 0, new Registry(), health);
  const get = (path) => fetch(`http://127.0.0.1:${monitor.port}${path}`);
  health.report("log", "postgres://me:hunter2@db is down");
  expect([(await get("/healthz")).status, (await get("/readyz")).status]).toEqual([200, 503]);
  expect(await (await get("/readyz")).json()).toEqual({
    ready: false,
    problems: { log: "postgres://me:***@db is down" },
  });
  health.report("log", null);
  expect((await get("/readyz")).status).toBe(200);
  await monitor.close();
});
