import { afterEach, expect, test, vi } from "vitest";
import { freePort, runToEnd, skips, startChild, waitForPort, waitUntil } from "../src/process.js";

afterEach(() => {
  vi.unstubAllEnvs();
  vi.restoreAllMocks();
});

const node = (script) => startChild(process.execPath, ["-e", script]);

test("a child ends when its parent is killed", async () => {
  const port = await freePort();
  const server = `require("node:net").createServer().listen(${port}, "127.0.0.1")`;
  const parent = startChild(process.execPath, [
    "--import=tsx",
    "--input-type=module",
    "-e",
    `import { startChild } from ${JSON.stringify(new URL("../src/process.ts", import.meta.url))};
     startChild(process.execPath, ["-e", ${JSON.stringify(server)}]);`,
  ]);
  await waitForPort(port, { child: parent });
  expect(await parent.kill()).toEqual({ code: null, signal: "SIGKILL" });
  await waitUntil("the port to close", () =>
    waitForPort(port, { timeoutMs: 100 }).then(() => false, Boolean),
  );
});

test("a child that ignores the request to stop is killed", async () => {
  const child = node(
    'process.on("SIGTERM", () => {}); setInterval(() => {}, 1000); console.log(1)',
  );
  await waitUntil("its handler", () => child.output() !== "", { child });
  expect(await child.stop("SIGTERM", 50)).toEqual({ code: null, signal: "SIGKILL" });
});

test("a failure to start is reported with the child's last words", async () => {
  const child = node('console.error("no such setting")');
  await expect(waitForPort(await freePort(), { child })).rejects.toThrow(/ended.\nno such setting/);
  await expect(runToEnd("earmark-no-such-program", [])).rejects.toThrow(/not found/);
});

test("a missing component is printed, and fails CI unless it is optional there", () => {
  const write = vi.spyOn(process.stderr, "write").mockReturnValue(true);
  const missing = { component: "Redis", reason: "install it." };
  vi.stubEnv("CI", "");
  expect([skips("Suite", undefined), skips("Suite", undefined, missing)]).toEqual([false, true]);
  expect(write.mock.calls).toEqual([["SKIPPED: Suite needs Redis: install it.\n"]]);

  vi.stubEnv("CI", "true");
  expect(() => skips("Suite", missing)).toThrow(/CI may not skip.*install it/);
  expect(skips("Suite", { ...missing, optionalInCi: true })).toBe(true);
});
