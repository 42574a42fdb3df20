import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { cleanUp, start, temporaryDirectory } from "../support/cli.js";

afterAll(cleanUp);

test("a sudden exit, as after `| head`, keeps its status while the scheduler's thread is in SQLite", async () => {
  const preload = JSON.stringify(join(import.meta.dirname, "busy-thread.cjs"));
  const env = { NODE_OPTIONS: `--require ${preload}` };
  const server = start(["serve", "--port", 0, "--data", temporaryDirectory()], { env });
  expect(await server.exited).toMatchObject({ status: 7 });
});
