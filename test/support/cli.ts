import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { builtRelease } from "../release/build.js";
import { ROOT } from "./root.js";

export { ROOT };

/** The first release can be put to a test in today's place, to see that it fails without the cure. */
export const DIST = join(
  process.env.EARMARK_TEST_FIRST_RELEASE ? await builtRelease() : ROOT,
  "dist",
);
/** The bundle that `npm test` builds first, as users get it. */
export const EARMARK = join(DIST, "earmark.js");

const children = new Set();
const directories = [];

/** Kills what `start` started, and removes what `temporaryDirectory` made. */
export function cleanUp() {
  for (const child of children) child.kill("SIGKILL");
  for (const path of directories.splice(0))
    rmSync(path, { recursive: true, force: true, maxRetries: 5 });
}
process.on("exit", cleanUp);

export function temporaryDirectory() {
  const path = mkdtempSync(join(tmpdir(), "earmark-test-"));
  directories.push(path);
  return path;
}

export function jsonLines(text) {
  return text
    .split("\n")
    .filter(Boolean)
    .map((line) => JSON.parse(line));
}

/** Writes events, or lines given as text, to a new JSON Lines file. */
export function eventFile(events) {
  const path = join(temporaryDirectory(), "events.jsonl");
  const lines = events.map((event) => (typeof event === "string" ? event : JSON.stringify(event)));
  writeFileSync(path, `${lines.join("\n")}\n`);
  return path;
}

/** Starts `earmark ARGS`. `stdout` and `stderr` grow as it runs. */
export function start(args, { env = {}, input = "", program = EARMARK } = {}) {
  const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith("EARMARK_"));
  const child = spawn(process.execPath, [program, ...args.map(String)], {
    env: { ...Object.fromEntries(inherited), ...env },
  });
  children.add(child);
  child.stdin.on("error", () => {}).end(input);
  const running = {
    child,
    stdout: "",
    stderr: "",
    exited: once(child, "close").then(([status]) => {
      children.delete(child);
      return { status, stdout: running.stdout, stderr: running.stderr };
    }),
    /** The first log line with this message. */
    logged: (message) =>
      eventually(`the log line "${message}"`, () => {
        const lines = running.stderr.split("\n").slice(0, -1);
        const line = lines.find((each) => each.includes(`"msg":${JSON.stringify(message)}`));
        if (!line && !children.has(child))
          throw new Error(`earmark ${args[0]} ended:\n${running.stderr}`);
        return line && JSON.parse(line);
      }),
    stop(signal = "SIGTERM") {
      child.kill(signal);
      return running.exited;
    },
  };
  for (const name of ["stdout", "stderr"]) {
    child[name].setEncoding("utf8").on("data", (text) => {
      running[name] += text;
    });
  }
  return running;
}

/** Runs `earmark ARGS` to its end. */
export function earmark(args, options) {
  return start(args, options).exited;
}

/** Runs `earmark ARGS --json`, which must succeed, and parses what it prints. */
export async function earmarkJson(args, options) {
  const { status, stdout, stderr } = await earmark([...args, "--json"], options);
  if (status !== 0) throw new Error(`earmark ${args.join(" ")} exited with ${status}:\n${stderr}`);
  return jsonLines(stdout);
}

/** The first truthy result of `probe`. The deadline only catches a hang. */
export async function eventually(what, probe, deadlineMs = 90_000) {
  for (const end = Date.now() + deadlineMs; Date.now() < end; await sleep(25)) {
    const result = await probe();
    if (result) return result;
  }
  throw new Error(`gave up waiting for ${what}`);
}
