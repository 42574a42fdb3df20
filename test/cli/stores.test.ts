import { cpSync, existsSync, mkdirSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import {
  cleanUp,
  earmark,
  eventFile,
  eventually,
  start,
  temporaryDirectory,
} from "../support/cli.js";
import { settlement, withdrawal } from "../support/events.js";

const home = temporaryDirectory();
const at = (name) => join(home, name);
const run = (data, ...events) => earmark(["run", eventFile(events), "--data", at(data)]);

/** One system's log beside another's topics, as --log with a wrong --data gives. */
function mixed(name, { log, topics }) {
  mkdirSync(at(name));
  for (const file of readdirSync(at(topics))) cpSync(join(at(topics), file), join(at(name), file));
  cpSync(join(at(log), "log.db"), join(at(name), "log.db"));
  return at(name);
}

beforeAll(async () => {
  await run("ours", settlement(1, { ann: 10 }), withdrawal("a", null, { ann: 1 }));
  cpSync(at("ours"), at("older"), { recursive: true });
  await Promise.all([
    run("ours", withdrawal("b", null, { ann: 1 })),
    run("theirs", settlement(2, { ann: 500 }), withdrawal("x", null, { ann: 1 })),
  ]);
});
afterAll(cleanUp);

test.each([["decisions"], ["verify", "--topics"], ["balances"], ["status"]])(
  "%s creates nothing under a mistyped --data",
  async (...command) => {
    const { status, stderr } = await earmark([...command, "--data", at("ourz")]);
    expect([status > 0, existsSync(at("ourz"))]).toEqual([true, false]);
    if (command[0] !== "status") expect(stderr).toMatch(/Did you mean --data .*ours/);
  },
);

test("--follow waits for the topics, and does not make them", async () => {
  const follower = start(["decisions", "--follow", "--data", at("later")]);
  await eventually("the wait", () => follower.stderr.includes("waiting for the topics"));
  expect(existsSync(at("later"))).toBe(false);
  await run("later", withdrawal("first", null, { ann: 1 }));
  await eventually("the decision", () => follower.stdout.includes("first"));
  expect(await follower.stop()).toMatchObject({ status: 0 });
});

test("a file is no --data", async () => {
  const { status, stderr } = await earmark(["balances", "--data", join(at("ours"), "log.db")]);
  expect([status, stderr]).toEqual([
    2,
    expect.stringContaining(`is a file; did you mean ${at("ours")}?`),
  ]);
});

test("another system's topics are not taken for damage, and are never folded into the log", async () => {
  const data = ["--data", mixed("mix", { log: "ours", topics: "theirs" })];
  const compared = await earmark(["verify", "--topics", ...data]);
  expect(compared.status).toBe(2);
  expect(compared.stderr).toMatch(
    /^earmark: the log "earmark" never read from these topics.*check --data/,
  );

  const scheduler = start(["scheduler", ...data]);
  await eventually("a verdict", () => /"deciding"|earmark: /.test(scheduler.stderr));
  expect(scheduler.stderr).toContain("was written from another log");
  expect(await scheduler.exited).toMatchObject({ status: 2 });
  expect((await earmark(["balance", "ann", ...data])).stdout).toContain('"settled":"10"');
});

test("a log that ends before its topics may be an older copy", async () => {
  const data = mixed("stale", { log: "older", topics: "ours" });
  const { status, stderr } = await earmark(["verify", "--topics", "--data", data]);
  expect([status, stderr]).toEqual([1, expect.stringContaining("first check --data")]);
});
