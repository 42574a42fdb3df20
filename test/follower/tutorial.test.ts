import { spawn } from "node:child_process";
import { existsSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { findProgram, freePort, skips, startPostgres } from "@earmark/infra";
import { afterAll, expect, onTestFinished, test } from "vitest";
import { cleanUp, eventually, ROOT, temporaryDirectory } from "../support/cli.js";
import { noSource, sql } from "./support.js";

afterAll(cleanUp);

const absent = ["bash", "psql", "curl"].find((name) => !findProgram(name));
const noTools = skips("the tutorial", absent && { component: absent, reason: "install it" });
const END = "\u0004";

/** Each block of commands, with the output that is shown below it. */
function stepsOf(page) {
  return Array.from(
    page.matchAll(/^```sh\n([^`]*)```\n(?:```\n([^`]*)```\n)?/gm),
    ([, commands, shown = ""]) => ({ commands, shown }),
  );
}

/** Leaves out what differs from run to run. The age's width moves the columns after it. */
const steady = (output) =>
  output
    .replace(/\d+ s +\d{4}-\S+Z/, "AGE TIME")
    .replace(/AGE +SINCE/, "AGE SINCE")
    .replace(/version \d+/, "version N");

/** One shell, in a directory that looks like a clone. Gives the way to type into it. */
function shellIn(cwd) {
  for (const name of ["dist", "examples"]) symlinkSync(join(ROOT, name), join(cwd, name));
  const shell = spawn("bash", { cwd, env: { PATH: process.env.PATH }, detached: true });
  onTestFinished(() => void process.kill(-shell.pid, "SIGKILL"));
  let output = "";
  shell.stdout.setEncoding("utf8").on("data", (text) => {
    output += text;
  });
  // A stand-in for npm, since the suite has built already, and other tests are running from that build.
  shell.stdin.write("exec 2>&1; shopt -s expand_aliases; npm() { :; }\n");
  return async (commands) => {
    output = "";
    shell.stdin.write(`${commands}printf '${END}'\n`);
    await eventually(commands, () => output.endsWith(END));
    return steady(output.slice(0, -1));
  };
}

test.skipIf(noSource || noTools)(
  "the tutorial runs as written, and leaves nothing behind",
  async () => {
    const database = await startPostgres({ own: true });
    onTestFinished(database.stop);
    const page = readFileSync(join(ROOT, "docs", "tutorial.md"), "utf8")
      .replace(/(?<=export DB=)\S+/, database.url)
      .replace("EARMARK_PORT=8080", `EARMARK_PORT=${await freePort()}`);
    const steps = stepsOf(page);
    expect(steps).toHaveLength(page.split("```sh").length - 1);
    const cwd = temporaryDirectory();
    const type = shellIn(cwd);
    const count = async (rows) => (await sql(database.url, `SELECT FROM ${rows}`)).length;
    const log = () =>
      existsSync(join(cwd, "earmark.log")) ? readFileSync(join(cwd, "earmark.log"), "utf8") : "";

    for (const { commands, shown } of steps) {
      // A reader is slower than the servers, so we wait where one would not have to.
      if (commands.includes("pg_drop_replication_slot"))
        await eventually("an idle slot", () => count("pg_replication_slots WHERE NOT active"));
      if (commands.startsWith("earmark balances")) {
        await eventually("the port", () => log().includes('"msg":"listening"'));
        await expect.poll(() => type(commands), { timeout: 60_000 }).toBe(shown);
      } else expect(await type(commands), `${commands}\n${log()}`).toBe(steady(shown));
      if (commands.includes("ALTER SYSTEM")) await database.restart();
    }
    const left = ["pg_replication_slots", "pg_publication", "pg_stat_user_tables"];
    expect(await Promise.all(left.map(count))).toEqual([0, 0, 0]);
    expect(readdirSync(join(cwd, ".earmark"))).toEqual([]);
  },
);
