import { execFile } from "node:child_process";
import { cpSync, existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { findProgram, postgresMissing, skips, startPostgres } from "@earmark/infra";
import { Database } from "@earmark/sqlite";
import { parse } from "csv-parse/sync";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import {
  cleanUp,
  earmark,
  earmarkJson,
  eventFile,
  jsonLines,
  ROOT,
  temporaryDirectory,
} from "../support/cli.js";
import { settlement, withdrawal } from "../support/events.js";
import { amounts, TestLog } from "./support.js";

const execute = promisify(execFile);
const LARGE = 2n ** 200n + 1n;
const metadata = { memo: "Zoë <a&b> \\ 🐝" };

let data;
let archive;
let head;
let decisions;

const run = (where, ...events) => earmarkJson(["run", eventFile(events), ...where]);

function copyOfData() {
  const copy = temporaryDirectory();
  cpSync(data, copy, { recursive: true });
  return copy;
}

function alter(directory, file, sql) {
  const database = new Database(join(directory, file));
  database.exec(sql);
  database.close();
}

beforeAll(async () => {
  data = temporaryDirectory();
  archive = join(temporaryDirectory(), "log.avro");
  const ledgers = ["main", "b", "c"];
  await run(
    ["--data", data, "--partitions", 2],
    ...ledgers.map((ledger) => settlement(1, { al: LARGE + 10n }, { ledger })),
    ...ledgers.map((ledger) => withdrawal("w1", 2, { al: LARGE }, { ledger, metadata })),
    withdrawal("w2\u001b[2J", null, { al: 11 }),
    withdrawal("w3", 2, { al: 50 }),
  );
  [[{ head }], decisions] = await Promise.all([
    earmarkJson(["export", archive, "--data", data]),
    earmarkJson(["decisions", "--data", data]),
  ]);
});
afterAll(cleanUp);

test("replay equals decisions, line for line, whatever the scheduler's variables say", async () => {
  const env = { EARMARK_SCHEDULER: "naive", EARMARK_AFTER_REFUSAL: "retry" };
  const print = (...args) => earmark([...args, "--data", data], { env });
  const [topic, replayed, json, whatIf] = await Promise.all([
    print("decisions"),
    print("replay"),
    print("replay", "--json"),
    print("replay", "--scheduler", "naive", "--ledger", "b", "--json"),
  ]);
  expect(decisions).toHaveLength(4);
  expect(replayed).toEqual(topic);
  expect(json.stdout).toBe(decisions.map((each) => `${JSON.stringify(each)}\n`).join(""));
  expect(jsonLines(whatIf.stdout)).toMatchObject([{ ledger: "b", id: "w1", whatIf: null }]);
});

test("explain, balance and statement answer, and say when they cannot", async () => {
  const ask = (...args) => earmark([...args, "--data", data]);
  const [words, balance, past, future, unknown, statement] = await Promise.all([
    ask("explain", "w2\u001b[2J"),
    ask("balance", "al", "--ledger", "c"),
    ask("balance", "al", "--at-version", 1),
    ask("balance", "al", "--at-version", 2),
    ask("explain", "nobody", "--json"),
    ask("statement", "al", "--json"),
  ]);
  expect(words.stdout).toContain('Refused, because "al" had 10 available, and it asked for 11.');
  expect(words.stdout).toContain(`${LARGE} reserved on "al" by "w1", at version 2.`);
  expect(words.stdout).not.toContain("\u001b");
  expect(balance.stdout).toBe(`${JSON.stringify(amounts(LARGE + 10n, LARGE))}\n`);
  expect(JSON.parse(past.stdout)).toEqual(amounts(LARGE + 10n, 0n));
  expect(future).toMatchObject({
    status: 1,
    stdout: "",
    stderr: expect.stringContaining("at version 1"),
  });
  expect(unknown).toMatchObject({ status: 1, stdout: "" });
  const kinds = jsonLines(statement.stdout).map(({ kind }) => kind);
  expect(kinds).toEqual(["opening", "settle", "reserve", "closing"]);
});

test("nothing is created by verifying an archive, or by asking where there is no log", async () => {
  const nowhere = join(temporaryDirectory(), "nowhere");
  const [verified, balance] = await Promise.all([
    earmark(["verify", archive, "--head", head, "--data", nowhere]),
    earmark(["balance", "al", "--data", nowhere]),
  ]);
  expect(verified).toMatchObject({
    status: 0,
    stdout: expect.stringContaining(`Head hash: ${head}`),
  });
  expect([balance.status, balance.stdout, existsSync(nowhere)]).toEqual([2, "", false]);
});

describe("verify, on a live log", () => {
  const JOURNAL = "earmark-scheduler-0";
  const verify = async (directory, ...args) => {
    const { status, stdout, stderr } = await earmark([
      "verify",
      "--json",
      "--data",
      directory,
      ...args,
    ]);
    return { status, stderr, ...JSON.parse(stdout) };
  };

  test("names the first bad entry", async () => {
    const copy = copyOfData();
    const altered = `stream = '${JOURNAL}' AND revision >= 1`;
    alter(copy, "log.db", `UPDATE entries SET entry = unhex(hex(entry) || '00') WHERE ${altered}`);
    expect(await verify(copy)).toEqual({
      status: 1,
      ok: false,
      journal: JOURNAL,
      entry: 1,
      cause: "its content does not match its hash",
      stderr: `earmark: entry 1 of ${JOURNAL} is bad: its content does not match its hash\n`,
    });
  });

  test("catches a cut-off end with --head, and with --topics", async () => {
    const copy = copyOfData();
    alter(copy, "log.db", `DELETE FROM entries WHERE stream = '${JOURNAL}' AND revision >= 1`);
    const [sound, noted, topics] = await Promise.all([
      verify(data, "--topics", "--head", head),
      verify(copy, "--head", head),
      verify(copy, "--topics"),
    ]);
    expect(sound).toMatchObject({ status: 0, head, topics: { compared: 4, unpublished: 0 } });
    expect(noted).toMatchObject({ status: 1, journal: JOURNAL, entry: 1 });
    expect(topics).toMatchObject({ status: 1, journal: JOURNAL, entry: 1 });
  });
});

describe("after an import", () => {
  const NEXT = [withdrawal("w1", 2, { al: LARGE }, { metadata }), settlement(2, { al: 40 })];
  const EXPECTED = [
    { id: "w1", sequence: 3, outcome: "AlreadyExecuted", original: { metadata } },
    { id: "w3", sequence: 4, outcome: "SufficientBalance" },
  ];

  /** It goes on where it was, and its topic then holds all of history once. */
  async function expectToGoOn(where) {
    expect(await earmarkJson(["import", archive, ...where])).toMatchObject([
      { head, decisions: 4 },
    ]);
    expect(await earmarkJson(["verify", ...where])).toMatchObject([{ ok: true, head }]);
    expect(await run(where, ...NEXT)).toMatchObject(EXPECTED);
    const [[verified], again] = await Promise.all([
      earmarkJson(["verify", "--topics", "--head", head, ...where]),
      earmark(["import", archive, ...where]),
    ]);
    expect(verified.topics).toEqual({ compared: 6, expired: 0, unpublished: 0 });
    expect(again).toMatchObject({ status: 2, stderr: expect.stringContaining("not empty") });
  }

  test("with the same topics, nothing is folded or published twice", () =>
    expectToGoOn(["--data", copyOfData(), "--log-name", "moved"]));

  test.skipIf(skips("an import into PostgreSQL", postgresMissing()))(
    "into PostgreSQL, with fresh topics, the head hash, the sequence and the metadata are kept",
    async () => {
      const server = await startPostgres();
      try {
        const where = ["--data", temporaryDirectory(), "--log", await server.createDatabase()];
        await expectToGoOn(where);
        const [[explained], csv] = await Promise.all([
          earmarkJson(["explain", "w1", ...where]),
          earmark(["statement", "al", "--csv", ...where]),
        ]);
        expect(explained.request.metadata).toEqual(metadata);
        const [, , line] = parse(csv.stdout, { bom: true, columns: true });
        expect(JSON.parse(line.metadata)).toEqual(metadata);
      } finally {
        await server.stop();
      }
    },
  );
});

describe("a ledger that was in doubt, with ids that were recalled", () => {
  const where = ["--data", temporaryDirectory()];
  const ask = (...args) => earmark([...args, ...where]);
  const first = withdrawal("w1", null, { ann: 30 });

  beforeAll(async () => {
    const events = [
      settlement(1, { ann: 100 }, { covers: {} }),
      first,
      settlement(2, { ann: 5 }, { previous: 1, covers: {} }),
      settlement(2, { ann: 6 }, { previous: 1, covers: {} }),
      withdrawal("w2", null, { ann: 1 }),
      {
        type: "resync",
        id: "r1",
        version: 1,
        whole: true,
        changes: [{ account: "ann", balance: "90" }],
      },
      { type: "void", id: "w1" },
      ...["w3", "w4", "w5"].map((id) => withdrawal(id, null, { ann: 1 })),
      first,
    ];
    await ask("run", eventFile(events), "--fail-closed", "--id-window", 1);
  });

  test("is verified, replayed and supposed otherwise", async () => {
    const [verified, topic, replayed, open, closed] = await Promise.all([
      ask("verify", "--topics", "--ids", "--json"),
      ask("decisions"),
      ask("replay"),
      ask("replay", "--fail-closed", "off", "--json"),
      ask("replay", "--fail-closed", "--max-wait-ms", 5),
    ]);
    expect(JSON.parse(verified.stdout)).toMatchObject({ ok: true, topics: { compared: 5 } });
    expect(replayed).toEqual(topic);
    expect(replayed.stdout).toContain("since voided");
    expect(jsonLines(open.stdout)).toMatchObject([
      { id: "w2", recorded: null, whatIf: { outcome: "SufficientBalance" } },
    ]);
    expect(closed.stderr).toBe("0 decisions would differ.\n");
  });

  test("shows its resync, and notes a version that it reached twice", async () => {
    const [words, table, balance] = await Promise.all([
      ask("explain", "w1"),
      ask("statement", "ann", "--to-version", 1),
      ask("balance", "ann", "--at-version", 1),
    ]);
    expect(words.stdout).toContain(
      'The resync "r1" set every balance, and the settled version to 1.',
    );
    expect(words.stdout).toContain("Its reservation had been voided");
    expect(table.stdout).toMatch(/ 1 +resync +r1 +-15 +90 +30 +60\n/);
    expect(JSON.parse(balance.stdout)).toEqual(amounts(90, 30));
    for (const { stderr } of [table, balance])
      expect(stderr).toMatch(
        /^earmark: version 1 was reached more than once, .* from 2 to 1;.*\n$/,
      );
  });
});

/** An archive with every kind of step, and with records in each version of their schemas. */
async function variedArchive() {
  const log = await TestLog.create({ rules: 1 });
  const first = withdrawal("w1", 2, { al: LARGE });
  await log.add(settlement(1, { al: LARGE }), first);
  log.start({ failClosed: true, idWindow: 1 });
  log.stepClock(-5000);
  log.garble();
  await log.add(
    { type: "resync", id: "r1", version: 0, whole: false, changes: [] },
    { type: "void", id: "w1" },
    withdrawal("w2", 9, { bo: 1 }, { waitMs: 0 }),
    withdrawal("w3", null, { bo: 1 }),
    first,
  );
  await log.close();
  const path = join(temporaryDirectory(), "varied.avro");
  const [{ head }] = await earmarkJson(["export", path, "--data", log.data]);
  return { path, head };
}

const programMissing = (name) =>
  findProgram(name) ? undefined : { component: name, reason: "install it." };

test.skipIf(skips("Apache Avro's library", ...["mvn", "java"].map(programMissing)))(
  "Apache Avro's Java library reads the archive, and reaches the same head hash",
  async () => {
    const classpath = join(temporaryDirectory(), "classpath");
    await execute("mvn", [
      ...["-B", "-q", "-f", join(ROOT, "test/e2e/apache-avro/pom.xml")],
      "org.apache.maven.plugins:maven-dependency-plugin:3.8.1:build-classpath",
      `-Dmdep.outputFile=${classpath}`,
    ]);
    const linesOf = async (path) => {
      const { stdout } = await execute("java", [
        ...["-Xmx256m", "-XX:TieredStopAtLevel=1", "-cp", readFileSync(classpath, "utf8")],
        join(ROOT, "test/audit/VerifyArchive.java"),
        path,
      ]);
      return stdout.trim().split("\n");
    };
    const varied = await variedArchive();
    const variedLines = await linesOf(varied.path);
    expect(variedLines.at(-1)).toBe(`head ${varied.head}`);
    expect(variedLines).toEqual(
      expect.arrayContaining(["Start", "ClockNote", "Recall", "Resync", "Void", "Rejection"]),
    );

    const sample = join(ROOT, "test/formats/3/acknowledged.avro");
    const [verified] = await earmarkJson(["verify", sample]);
    expect((await linesOf(sample)).at(-1)).toBe(`head ${verified.head}`);

    const lines = await linesOf(archive);
    expect(lines.at(-1)).toBe(`head ${head}`);
    expect(lines.filter((line) => line.startsWith("Decision"))).toEqual(
      decisions.map(({ id, outcome, reserved }) =>
        ["Decision", id, outcome, ...reserved.map(({ amount }) => amount)].join(" "),
      ),
    );
  },
);
