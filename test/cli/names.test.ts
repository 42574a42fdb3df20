import { afterAll, beforeAll, expect, test } from "vitest";
import { cleanUp, earmark, eventFile, temporaryDirectory } from "../support/cli.js";
import { settlement, withdrawal } from "../support/events.js";

const data = ["--data", temporaryDirectory()];
const ask = (line) =>
  earmark([...line.split(" "), ...data], { input: "account,balance\nalice,1\n" });

beforeAll(async () => {
  // So many that a slip in the first letter is far from what was meant, in the order of names.
  const crowd = Object.fromEntries(Array.from({ length: 5000 }, (_, n) => [`m${n}`, 1]));
  const events = [
    settlement(1, { alice: 10, spent: 5, "zoe-savings": 1, ...crowd }),
    settlement(2, { spent: -5 }),
    withdrawal("w", null, { refused: 1 }),
    { type: "limit", id: "l", account: "limited", frozen: true },
    settlement(1, { pierre: 1 }, { ledger: "europe" }),
  ];
  await earmark(["run", eventFile(events), "--partitions", 4, ...data]);
  await ask("reindex");
});
afterAll(cleanUp);

const ALICE =
  'the account "alcie" has never been seen in the ledger "main"; the nearest name is "alice"';
const EUROPE = 'the ledger "eruope" has never been seen; the nearest name is "europe"';

test("a mistyped account keeps its output and its status", async () => {
  expect(await ask("balance alcie")).toEqual({
    status: 0,
    stdout: '{"settled":"0","reserved":"0","available":"0"}\n',
    stderr: `earmark: ${ALICE}\n`,
  });
});

test.each([
  ["balance pierre --ledger eruope", EUROPE],
  ["balances --ledger eruope --json", EUROPE],
  ["explain w --ledger eruope", EUROPE],
  ["reconcile - --ledger eruope", EUROPE],
  ["unsure --ledger eruope", EUROPE],
  ["statement alcie --csv", ALICE],
  ["reservations --account alcie", ALICE],
  ["replay --account alcie --ledger main", ALICE],
  ["balance aoe-savings", 'the nearest name is "zoe-savings"'],
  ["balance zoe-saevnigs", 'the nearest name is "zoe-savings"'],
  ["balance pierre", 'the ledger "europe" has it'],
])("%s says so", async (line, words) => {
  expect((await ask(line)).stderr).toContain(words);
});

test.each(["balance spent", "balance refused", "balance limited", "replay --account alice"])(
  "%s names what has been seen",
  async (line) => {
    expect(await ask(line)).toMatchObject({ status: 0, stderr: "" });
  },
);
