import { readdirSync } from "node:fs";
import { afterAll, expect, test } from "vitest";
import { serve } from "../client/support.js";
import { cleanUp, earmark, earmarkJson, eventFile, temporaryDirectory } from "../support/cli.js";
import { settlement, verdicts, withdrawal } from "../support/events.js";

afterAll(cleanUp);

const fresh = () => ["--data", temporaryDirectory(), "--log-level", "error"];
const csv = (...rows) => eventFile(["account,balance", ...rows]);
const run = (data, events) => earmarkJson(["run", eventFile(events), ...data, "--fail-closed"]);
const balance = async (data, account) => (await earmarkJson(["balance", account, ...data]))[0];

/** Version 40 comes twice, after `between`. */
const doubted = (ledger, between = []) =>
  [
    settlement(40, { ann: 100, ben: 50, cy: 7 }, { covers: {} }),
    ...between,
    settlement(40, { ann: 1 }, { covers: {} }),
  ].map((event) => ({ ...event, ledger }));

test("it ends the doubt, says what it did, and applies once by its id", async () => {
  const data = fresh();
  const approvals = [
    withdrawal("due", 40, { ann: 1 }),
    withdrawal("paid", null, { ann: 2 }),
    withdrawal("open", 41, { ann: 4 }),
  ];
  await run(data, doubted("main", approvals));
  const args = [
    "--id",
    "r1",
    "--version",
    12,
    "--whole",
    "--covers-through",
    40,
    "--covers-ids",
    "paid",
    ...data,
  ];
  expect(await earmark(["resync", csv("ann,30", "cy,7"), ...args])).toEqual({
    status: 0,
    stdout: [
      'Applied resync "r1" to ledger "main", which is at version 12.',
      "Of 2 balances in the file, 1 differed from ours; 1 other account became 0.",
      "Reservations were cleared on 1 account.",
      "The ledger is no longer in doubt.\n",
    ].join("\n"),
    stderr: "",
  });
  const next = [
    settlement(13, { ann: 5 }, { previous: 12, covers: {} }),
    withdrawal("rest", null, { ann: "all" }),
    withdrawal("gone", null, { ben: 1 }),
  ];
  expect(await run(data, next)).toMatchObject([
    { reserved: [{ amount: "31" }] },
    { outcome: "InsufficientBalance" },
  ]);

  const input = '{"account":"ann","balance":"30"}\n{"account":"cy","balance":7}\n';
  expect(await earmarkJson(["resync", "-", ...args], { input })).toMatchObject([
    { status: "duplicate", settledVersion: 13, changed: 0 },
  ]);
  const other = await earmark(["resync", csv("ann,999"), ...args]);
  expect([other.status, other.stdout]).toEqual([1, ""]);
  expect(other.stderr).toMatch(/the resync was rejected: .*\(id_conflict\)/);
  expect((await balance(data, "ann")).settled).toBe("35");
  await earmarkJson(["verify", ...data]);
});

test("its own scheduler fails closed as the last one did, so another ledger stays stopped", async () => {
  const data = fresh();
  const waiting = [withdrawal("waits", 50, { ann: 150 })];
  await run(data, [
    ...doubted("main"),
    ...doubted("eu", waiting),
    settlement("more", { ann: 50 }, { ledger: "eu" }),
  ]);
  const { status, stdout, stderr } = await earmark([
    "resync",
    csv("ann,-3"),
    "--id",
    "r",
    "--version",
    "none",
    ...data,
  ]);
  expect([status, stdout]).toEqual([0, expect.stringContaining("other accounts are as they were")]);
  expect(stderr).toMatch(/^alarm: "ann" is short by 3.*\(negative_balance\)\n$/);
  expect(await earmarkJson(["decisions", ...data])).toEqual([]);
  await earmarkJson([
    "resync",
    csv("ann,150"),
    "--id",
    "r",
    "--version",
    40,
    "--ledger",
    "eu",
    ...data,
  ]);
  expect(verdicts(await earmarkJson(["decisions", ...data]))).toEqual(["waits SufficientBalance"]);
});

test("a large file goes in parts, to a scheduler that is running", async () => {
  const data = fresh();
  const server = await serve(["--data", data[1], "--port", 0, "--fail-closed"]);
  await server.logged("deciding");
  const name = (index) => `a${index}`.padEnd(200, "x");
  const file = csv(...Array.from({ length: 6000 }, (_, index) => `${name(index)},${index + 1}`));
  expect(
    await earmarkJson(["resync", file, "--id", "big", "--version=3", "--whole", ...data]),
  ).toEqual([
    {
      ledger: "main",
      id: "big",
      status: "applied",
      settledVersion: 3,
      named: 6000,
      changed: 6000,
      zeroed: 0,
      cleared: 0,
      endedDoubt: false,
    },
  ]);
  await server.stop();
  const statuses = (await earmarkJson(["activity", ...data])).flatMap(({ status }) => status ?? []);
  expect(statuses).toEqual(["partial", "applied"]);
  expect((await balance(data, name(5999))).settled).toBe("6000");
});

const stated = ["--id", "r", "--version", 1];

test.each([
  ["a bad row among good ones", [csv("ann,1", "ben,1.5", "cy,2"), ...stated], "line 3, balance"],
  ["a header alone, as the whole", [csv(), ...stated, "--whole"], "would make every balance 0"],
  ["nothing on standard input", ["-", ...stated], "add --allow-empty"],
  ["no version", [csv("ann,1"), "--id", "r"], "give --version N"],
  ["a version without its number", [csv("ann,1"), "--id", "r", "--version"], "argument missing"],
  ["no id", [csv("ann,1"), "--version", 1], "--id"],
  [
    "an empty id among the covered",
    [csv("ann,1"), ...stated, "--covers-ids", "a,,b"],
    "--covers-ids is empty",
  ],
])("%s sends nothing, whatever the variables say", async (_, args, message) => {
  const data = fresh();
  const env = { EARMARK_VERSION: "1", EARMARK_ID: "r", EARMARK_ALLOW_EMPTY: "true" };
  const { status, stdout, stderr } = await earmark(["resync", ...data, ...args], { env });
  expect([status, stdout, readdirSync(data[1])]).toEqual([2, "", []]);
  expect(stderr).toContain(message);
});

test("an empty file empties a ledger when that is said to be meant", async () => {
  const data = fresh();
  await run(data, doubted("main"));
  expect(
    await earmarkJson(["resync", "-", ...stated, "--whole", "--allow-empty", ...data]),
  ).toMatchObject([{ named: 0, zeroed: 3, endedDoubt: true }]);
});

test("elsewhere, --version is still the program's", async () => {
  expect((await earmark(["run", "--version"])).stdout).toMatch(/^\d+\.\d+\.\d+\n$/);
});
