import { execFile } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { findProgram, skips } from "@earmark/infra";
import { afterAll, beforeAll, expect, test } from "vitest";
import { cleanUp, ROOT, temporaryDirectory } from "../support/cli.js";
import { serve } from "./support.js";

const cwd = temporaryDirectory();
const example = (name) => join(ROOT, "examples", name);
let url;

async function run(command, name) {
  const env = { ...process.env, FORCE_COLOR: "0" };
  return (await promisify(execFile)(command, [example(name), url], { cwd, env })).stdout;
}

beforeAll(async () => {
  ({ url } = await serve(["--data", temporaryDirectory(), "--port", 0, "--fail-closed"]));
});
afterAll(cleanUp);

test("publish.mjs is safe to run twice, and consume.mjs goes on where it stopped", async () => {
  const node = (name) => run(process.execPath, name);
  const decided = "SufficientBalance { settled: 1000n, reserved: 600n, available: 400n }\n";
  expect(await node("publish.mjs")).toBe(decided);
  expect(await node("consume.mjs")).toBe("1 order-1 SufficientBalance\n");
  expect(await node("publish.mjs")).toBe(decided);
  expect(await node("consume.mjs")).toBe("2 order-1 AlreadyExecuted\n");
});

test("hold.ts pays what it can, and nothing more when run again", async () => {
  const tsx = join(ROOT, "node_modules", ".bin", "tsx");
  expect(await run(tsx, "hold.ts")).toBe("paid\nrefused: insufficient_funds\n");
  expect(await run(tsx, "hold.ts")).toBe("paid before\nrefused: insufficient_funds\n");
});

const python = findProgram("python3") ? undefined : { component: "python3", reason: "install it" };
test.skipIf(skips("examples/producer.py", python))("producer.py keeps every digit", async () => {
  expect(await run("python3", "producer.py")).toBe("SufficientBalance 1000000000000000001\n");
});

test.each([
  ["client.md", "publish.mjs"],
  ["client.md", "consume.mjs"],
  ["client.md", "hold.ts"],
  ["tutorial.md", "wallet.mjs"],
  ["gateway.md", "producer.py"],
  ["gateway.md", "producer.sh"],
])("docs/%s shows examples/%s as it is", (page, name) => {
  const source = readFileSync(example(name), "utf8");
  expect(readFileSync(join(ROOT, "docs", page), "utf8")).toContain(`\n${source}\`\`\`\n`);
});
