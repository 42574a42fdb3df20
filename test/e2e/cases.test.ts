import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, describe, expect, test } from "vitest";
import { connect } from "../client/support.js";
import {
  cleanUp,
  earmark,
  earmarkJson,
  eventFile,
  jsonLines,
  ROOT,
  start,
  temporaryDirectory,
} from "../support/cli.js";
import { settlement, withdrawal } from "../support/events.js";

// Each file in cases/ is a few lines that once spent money twice, or were refused for nothing.

afterAll(cleanUp);

const CASES = join(ROOT, "test/e2e/cases");
const pathOf = (name) => join(CASES, `${name}.jsonl`);
const fresh = () => ["--data", temporaryDirectory()];

async function run(name, mode) {
  const data = fresh();
  const { status, stdout, stderr } = await earmark([
    "run",
    pathOf(name),
    "--json",
    ...data,
    ...mode,
  ]);
  const all = (pattern) => [...stderr.matchAll(pattern)].map((match) => match.slice(1).join(" "));
  const decisions = jsonLines(stdout).map(({ id, outcome, reason, state, reserved }) =>
    [id, outcome, reason, state, ...reserved.map(({ amount }) => amount)].filter(Boolean).join(" "),
  );
  const alarms = all(/^alarm: .*\((\w+)\)$/gm);
  return {
    data,
    told: {
      status,
      decisions,
      alarms,
      rejected: all(/^rejected: (?:"(\w+)": )?.*\((\w+)\)$/gm).map((each) => each.trim()),
    },
  };
}

const quiet = (...decisions) => ({ status: 0, decisions, alarms: [], rejected: [] });
const stopped = {
  status: 1,
  decisions: [],
  alarms: ["ledger_in_doubt"],
  rejected: ["w1 ledger_in_doubt"],
};

const IN_EVERY_MODE = {
  "id-then-version": quiet("w1 InsufficientBalance insufficient_funds"),
  "cancel-first": quiet("w1 InsufficientBalance released"),
  "paid-first": { ...quiet("w1 AlreadyExecuted covered"), alarms: ["cover_unknown"] },
  "repeat-of-released": quiet(
    "h1 SufficientBalance 90",
    "w2 SufficientBalance 90",
    "h1 AlreadyExecuted duplicate released",
  ),
  "zero-fee": quiet("w1 SufficientBalance 40"),
};

const FAILING_CLOSED = {
  "block-replaced": stopped,
  "one-position-twice": stopped,
  "version-mistyped": stopped,
  "debit-rejected": {
    status: 1,
    decisions: ["w1 InsufficientBalance insufficient_funds"],
    alarms: ["ledger_in_doubt", "doubt_ended"],
    rejected: ["not_strict", "w1 ledger_in_doubt"],
  },
  "through-too-wide": quiet("w1 SufficientBalance 60", "w2 InsufficientBalance insufficient_funds"),
  ...IN_EVERY_MODE,
};

const alarmed = (amount) => ({
  ...quiet(`w1 SufficientBalance ${amount}`),
  alarms: ["ledger_in_doubt"],
});

const FAILING_OPEN = {
  "block-replaced": alarmed(900),
  "one-position-twice": alarmed(300),
  "version-mistyped": alarmed(500),
  "debit-rejected": {
    status: 1,
    decisions: ["w1 SufficientBalance 250", "w1 AlreadyExecuted duplicate live"],
    alarms: ["ledger_in_doubt", "below_reserved", "doubt_ended"],
    rejected: ["not_strict"],
  },
  "through-too-wide": quiet("w1 SufficientBalance 60", "w2 SufficientBalance 60"),
  ...IN_EVERY_MODE,
};

const LEFT_TO_ANN = {
  "id-then-version": { settledVersion: 1, settled: "75", available: "75" },
  "paid-first": { settledVersion: null, settled: "60", available: "60" },
};

describe.each([
  ["--fail-closed", FAILING_CLOSED],
  ["--strict-settlements", FAILING_OPEN],
])("with %s", (mode, results) => {
  test.each(readdirSync(CASES).map((file) => file.replace(".jsonl", "")))("%s", async (name) => {
    const { data, told } = await run(name, [mode]);
    expect(told).toEqual(results[name]);
    if (!LEFT_TO_ANN[name]) return;
    await earmarkJson(["run", eventFile([{ type: "inquiry", account: "ann" }]), ...data, mode]);
    expect((await earmarkJson(["activity", ...data])).at(-1)).toMatchObject(LEFT_TO_ANN[name]);
  });
});

test.each([true, false])(
  "repeat-of-released gives a client no usable hold, with failClosed %s",
  async (failClosed) => {
    const [deposit, hold, release, other] = jsonLines(
      readFileSync(pathOf("repeat-of-released"), "utf8"),
    );
    await using client = await connect({ data: temporaryDirectory(), settings: { failClosed } });
    await client.settle(deposit);
    await client.reserve(hold);
    await client.release(release);
    await client.withdraw(other);
    const repeat = await client.reserve(hold);
    const decision = { outcome: "AlreadyExecuted", state: "released", reserved: [], repeat: true };
    expect(repeat).toMatchObject({ approved: false, decision });
    expect(repeat.commit).toBeUndefined();
    expect(await client.withdraw(hold)).toMatchObject(decision);
  },
);

describe("in words", () => {
  const covers = {};
  const hold = (id, amount) => withdrawal(id, null, { ann: amount }, { holdMs: 600_000 });

  test("run tells of doubt, resync, void and a remembered release, and decisions of each reason and state", async () => {
    const data = fresh();
    const events = [
      settlement(5, { ann: 100 }, { covers: { ids: ["paid"] } }),
      withdrawal("paid", null, { ann: 1 }),
      { type: "release", id: "late" },
      withdrawal("late", null, { ann: 2 }),
      withdrawal("hasty", 9, { ann: 500 }, { waitMs: 0 }),
      withdrawal("plain", null, { ann: 10 }),
      hold("held", 20),
      { type: "release", id: "plain" },
      { type: "void", id: "held" },
      { type: "void", id: "plain" },
      withdrawal("plain", null, { ann: 10 }),
      hold("held", 20),
      settlement(8, {}, { previous: 7, covers }),
      settlement(5, { ann: 1 }, { covers }),
      { type: "commit", id: "held" },
      {
        type: "resync",
        id: "r1",
        version: 2,
        whole: true,
        changes: [{ account: "ann", balance: "30" }],
      },
      ...[1, 2].map((ann) => settlement(1, { ann }, { ledger: "eu", covers })),
    ];
    const { status, stdout, stderr } = await earmark([
      "run",
      eventFile(events),
      ...data,
      "--fail-closed",
      "--log-level=error",
    ]);
    expect(status).toBe(0);
    expect(stdout.replace(/ +/g, " ").trimEnd().split("\n").slice(1)).toEqual([
      "main 1 paid AlreadyExecuted a settlement had covered it already",
      "main 2 late InsufficientBalance released before it was decided; asked 2 on ann, 100 available",
      "main 3 hasty InsufficientBalance waited as long as it may; asked 500 on ann, 100 available",
      "main 4 plain SufficientBalance reserved 10 on ann",
      "main 5 held SufficientBalance reserved 20 on ann",
      "main 6 plain AlreadyExecuted a repeat of decision 4, SufficientBalance; since voided, so it must not be paid",
      "main 7 held AlreadyExecuted a repeat of decision 5, SufficientBalance; still live",
    ]);
    expect((await earmark(["decisions", ...data])).stdout).toBe(stdout);
    expect(stderr.trimEnd().split("\n")).toEqual([
      expect.stringMatching(/^alarm: .*\(cover_unknown\)$/),
      expect.stringMatching(
        /^alarm: ledger "main": the balances may be wrong: .*send a resync.*\(ledger_in_doubt\)$/,
      ),
      'alarm: ledger "main": the ledger is no longer in doubt (doubt_ended)',
      expect.stringMatching(/^alarm: ledger "eu": the balances may be wrong/),
      "not applied: settlement 5; the ledger is at version 5",
      "not applied: settlement 8; it was parked, and a resync dropped it",
      "not applied: settlement 1; the ledger is at version 1",
      'unchanged: the release of "plain" was refused (reserved); it is no hold, so void it',
      'unchanged: the void of "held" was refused (live); it is a hold, so release or abort it',
      'unchanged: the commit of "held" was refused (ledger_in_doubt); send it again when the doubt has ended',
      'remembered: the release of "late" came before any withdrawal of that id, which will be refused',
      'voided: "plain", which frees 10 on ann',
      'resynced: ledger "main" has the balances of resync "r1" at version 2, and every other account is 0',
      'in doubt: ledger "eu" approves nothing; see earmark resync --help',
    ]);
  });

  test("with no flag at all, run says that a ledger in doubt goes on approving", async () => {
    const { stderr } = await earmark(["run", pathOf("block-replaced"), ...fresh()]);
    expect(stderr).toContain(
      'in doubt: ledger "main" goes on approving, which --fail-closed would stop',
    );
  });
});

test("a scheduler logs each code of alarm in a commit, and the end of a doubt as no warning", async () => {
  const [INFO, WARN] = [30, 40];
  const data = fresh();
  const events = [
    settlement(1, { ann: -1, bob: -1 }),
    settlement(1, { ann: 5 }),
    { type: "resync", id: "r", version: 1 },
  ];
  await earmarkJson(["publish", eventFile(events), ...data]);
  const scheduler = start(["scheduler", ...data]);
  await scheduler.logged("the ledger is no longer in doubt");
  const alarms = jsonLines((await scheduler.stop()).stderr).filter(({ alarms }) => alarms);
  expect(alarms.map(({ level, code, alarms }) => [level, code, alarms])).toEqual([
    [WARN, "negative_balance", 2],
    [WARN, "ledger_in_doubt", 1],
    [INFO, "doubt_ended", 1],
  ]);
});
