import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { findProgram, freePort, skips, startPostgres } from "@earmark/infra";
import { afterAll, expect, onTestFinished, test } from "vitest";
import { cleanUp, eventually, ROOT, temporaryDirectory } from "../support/cli.js";
import { shellIn, stepsOf } from "../support/shell.js";
import { noSource, sql } from "./support.js";

afterAll(cleanUp);

const absent = ["bash", "psql", "curl"].find((name) => !findProgram(name));
const noTools = skips("the tutorial", absent && { component: absent, reason: "install it" });

/** Leaves out what differs from run to run. The age's width moves the columns after it. */
const steady = (output) =>
  output
    .replace(/\d+ s +\d{4}-\S+Z/, "AGE TIME")
    .replace(/AGE +SINCE/, "AGE SINCE")
    .replace(/version \d+/, "version N");

test.skipIf(noSource || noTools)(
  "the tutorial runs as written, twice in a row, and leaves nothing behind",
  async () => {
    const database = await startPostgres({ own: true });
    onTestFinished(database.stop);
    const page = readFileSync(join(ROOT, "docs", "tutorial.md"), "utf8")
      .replace(/(?<=export DB=)\S+/, database.url)
      .replace("EARMARK_PORT=8080", `EARMARK_PORT=${await freePort()}`);
    const steps = stepsOf(page);
    expect(steps).toHaveLength(page.split("```sh").length - 1);
    const cwd = temporaryDirectory();
    const shell = shellIn(cwd);
    const type = (commands) => shell(commands).then(steady);
    const count = async (rows) => (await sql(database.url, `SELECT FROM ${rows}`)).length;
    const log = () =>
      existsSync(join(cwd, "earmark.log")) ? readFileSync(join(cwd, "earmark.log"), "utf8") : "";

    for (const [at, { commands, shown }] of [...steps, ...steps].entries()) {
      // A reader is slower than the servers, so we wait where one would not have to.
      if (commands.includes("pg_drop_replication_slot"))
        await eventually("an idle slot", () => count("pg_replication_slots WHERE NOT active"));
      if (commands.startsWith("earmark balances")) {
        await eventually("the port", () => log().includes('"msg":"listening"'));
        await expect.poll(() => type(commands), { timeout: 60_000 }).toBe(shown);
      } else expect(await type(commands), `${commands}\n${log()}`).toBe(steady(shown));
      if (commands.includes("ALTER SYSTEM") && at < steps.length) await database.restart();
    }
    const left = ["pg_replication_slots", "pg_publication", "pg_stat_user_tables"];
    expect(await Promise.all(left.map(count))).toEqual([0, 0, 0]);
    expect(readdirSync(join(cwd, ".earmark"))).toEqual([]);
  },
);
