import { execFileSync } from "node:child_process";
import { existsSync, rmSync, writeFileSync } from "node:fs";
import { open } from "node:fs/promises";
import { join } from "node:path";
import { afterAll, describe, expect, onTestFinished, test } from "vitest";
import {
  cleanUp,
  earmark,
  eventFile,
  eventually,
  start,
  temporaryDirectory,
} from "../support/cli.js";
import { settlement, withdrawal } from "../support/events.js";
import { noTerminal, onTerminal } from "./terminal.js";

afterAll(cleanUp);

const OVERDRAWN = [settlement(1, { ann: -5 })];

describe.skipIf(noTerminal)("on a terminal", () => {
  test("a long run shows progress, even while it is busy, and leaves its results and a summary", async () => {
    const directory = temporaryDirectory();
    const [pipe, busy] = ["pipe", "busy"].map((name) => join(directory, name));
    execFileSync("mkfifo", [pipe]);
    const terminal = onTerminal(["run", pipe, "--data", directory], {
      NODE_OPTIONS: `--require ${JSON.stringify(join(import.meta.dirname, "busy.cjs"))}`,
      BUSY_WHILE: busy,
    });
    onTestFinished(terminal.end);
    const input = await open(pipe, "w");
    await input.write(`${JSON.stringify(withdrawal("rent", null, { ann: 1 }))}\n`);
    const [, seconds] = await terminal.shows(/Reading: 0 MB \((\d+) s\)/);
    writeFileSync(busy, "");
    await eventually("the long call", () => existsSync(`${busy}.begun`));
    const sent = terminal.raw.length;
    await eventually(
      "two more redraws",
      () => terminal.raw.slice(sent).split("Reading").length > 2,
    );
    await terminal.shows(new RegExp(`\\(${Number(seconds) + 1} s\\)`));
    rmSync(busy);
    await input.close();

    expect(await terminal.exited).toBe(0);
    expect(terminal.lines).toEqual([
      expect.stringMatching(/^LEDGER +SEQ/),
      expect.stringMatching(/^main +1 +rent +InsufficientBalance/),
      expect.stringMatching(/^Ran 1 event in \d+\.\d s \(reading \d+\.\d s.*\)\.$/),
    ]);
  });

  test("serve logs lines for people, from its scheduler's thread too, and says where the console is", async () => {
    const data = ["--data", temporaryDirectory()];
    const terminal = onTerminal(["serve", "--port", 0, ...data]);
    onTestFinished(terminal.end);
    const [, url] = await terminal.shows(/The console is at (\S+)/);
    expect((await fetch(url)).headers.get("content-type")).toContain("text/html");
    const ledger = "red\u001b[31m\u202e";
    await earmark(["publish", eventFile([settlement(1, { ann: -5 }, { ledger })]), ...data]);
    await terminal.shows(/alarms=1/);
    terminal.type("\x03");

    expect(await terminal.exited).toBe(0);
    const logs = terminal.lines.filter((line) => !line.startsWith("The console"));
    expect(logs.filter((line) => !/^(\^C)?\d\d:\d\d:\d\d {2}(info |warn) +\S/.test(line))).toEqual(
      [],
    );
    expect(logs).toContainEqual(expect.stringMatching(/info +deciding .*partition=0/));
    expect(logs).toContainEqual(expect.stringContaining("ledger=red\\u001b[31m\\u202e "));
  });

  test("--log-format json keeps the logs for programs", async () => {
    const terminal = onTerminal([
      "projector",
      "--data",
      temporaryDirectory(),
      "--log-format",
      "json",
    ]);
    onTestFinished(terminal.end);
    await terminal.shows(/\n/);
    expect(JSON.parse(terminal.lines[0])).toMatchObject({ level: 30 });
  });
});

describe("elsewhere", () => {
  test("logs are JSON, and nothing else is said", async () => {
    const server = start(["serve", "--port", 0, "--data", temporaryDirectory()]);
    await server.logged("listening");
    const { stderr } = await server.stop();
    expect(stderr.split("\n").filter((line) => line && !line.startsWith('{"level"'))).toEqual([]);
  });

  test("run prints each alarm once", async () => {
    const { stderr } = await earmark(["run", eventFile(OVERDRAWN), "--data", temporaryDirectory()]);
    const lines = stderr.trimEnd().split("\n");
    expect(lines.filter((line) => line.includes("negative_balance"))).toEqual([
      expect.stringMatching(/^alarm: /),
    ]);
    expect(stderr).not.toContain('{"level"');
  });

  test("and also one that its own file did not cause", async () => {
    const data = ["--data", temporaryDirectory()];
    await earmark(["publish", eventFile(OVERDRAWN), ...data]);
    const { stderr } = await earmark(["run", eventFile([settlement(2)]), ...data]);
    expect(stderr.match(/^.*negative_balance.*$/gm)).toEqual([
      expect.stringMatching(/^alarm: ledger "main": /),
    ]);
  });
});
