import { expect, test } from "vitest";
import { readBalances } from "../src/balance-file.js";

async function read(content) {
  async function* bytes() {
    yield Buffer.from(content);
  }
  const { changes, notes } = await readBalances("f", bytes());
  const rows = changes.map(({ account, balance, revision }) =>
    [account, balance, revision].join(" ").trim(),
  );
  return { rows, notes };
}

const BIG = 2n ** 70n;

test.each([
  ["CSV", `account,balance\nZoë,${BIG}\nben,-5\ncy,0\n`],
  [
    "a spreadsheet's",
    `\uFEFFsep=;\r\n Balance ;ACCOUNT;\r\n"${BIG}";Zoë;\r\n;;\r\n−5;ben;\r\n0;cy;`,
  ],
  [
    "UTF-16, joined from two exports",
    Buffer.from(`\uFEFFaccount\tbalance\nZoë\t${BIG}\naccount\tbalance\nben\t-5\ncy\t0`, "utf16le"),
  ],
  [
    "JSON Lines",
    `{"account":"Zoë","balance":"${BIG}"}\n{"account":"ben","balance":-5}\n{"account":"cy","balance":"0"}`,
  ],
  [
    "a JSON array",
    `[{"account":"Zoë","balance":"${BIG}"},\n{"account":"ben","balance":"-5"},{"account":"cy","balance":0}]`,
  ],
])("%s", async (_, content) => {
  expect(await read(content)).toEqual({ rows: [`Zoë ${BIG}`, "ben -5", "cy 0"], notes: [] });
});

test("a revision is kept", async () => {
  expect((await read("account,balance,revision\nann,1,7\nben,2,")).rows).toEqual([
    "ann 1 7",
    "ben 2",
  ]);
});

const sheet = (...rows) => ["account,balance", ...rows].join("\n");

test.each([
  [sheet("ann,1", "ann,1"), /line 3: "ann" is also on line 2, with the same balance/],
  [sheet("ann,1", "Total,1"), /line 3: was left out, as a row of totals/],
  [sheet("ann,1", ",1"), /line 3: was left out, as a row of totals/],
  [`Balances at noon\n${sheet("ann,1")}`, /line 1: skipped "Balances at noon"/],
  ["account,balance,notes\nann,1,checked", /the column "notes" was left out$/],
])("taken with a note: %j", async (content, note) => {
  expect(await read(content)).toEqual({ rows: ["ann 1"], notes: [expect.stringMatching(note)] });
});

test.each([
  [sheet("ann,"), /^f, line 2, balance: is missing; write 0/],
  [sheet(",5"), /^f, line 2, account: is missing$/],
  [sheet("ann,12.50"), /^f, line 2, balance: .*has decimals/],
  [sheet("ann,1,000"), /^f, line 2, balance: "1,000" looks like one number/],
  ["account,balance,revision\nann,1,000", /^f, line 2, balance: "1,000" looks like one number/],
  [sheet("ann,all"), /^f, line 2, balance: "all" is not a whole number/],
  [sheet(`ann,${2n ** 256n}`), /^f, line 2, balance: /],
  [sheet("1.23E+18,5"), /^f, line 2, account: .*has rounded/],
  [sheet("ann,1", "ben,2", "ann,3"), /^f, line 4, account: "ann" is also on line 2, with other/],
  [
    sheet("ann,1", "ben,2", "Total,3", "cy,1"),
    /^f, line 4, account: "Total" is the sum of the balances/,
  ],
  [sheet("ann,1", ",2"), /^f, line 3, account: is missing$/],
  [`ben,(2)\n${sheet("ann,1")}`, /^f, line 1: looks like an entry/],
  [`ben,2\n${sheet("ann,1")}`, /^f, line 1: looks like an entry, but stands above the header/],
  ["ledger,account,balance\neu,ann,1", /^f, line 1, "ledger": unknown column; .* delete it$/],
  ["account,amount\nann,1", /^f, line 1: .*such as "account,balance"$/],
  ["ann,1\nben,2", /^f, line 1: .*such as "account,balance"$/],
  ['{"account":"ann","delta":"1"}', /^f, line 1, balance: is missing; a resync states balances/],
  ['{"account":"ann","balance":"1","ledger":"eu"}', /^f, line 1, ledger: /],
  ['{\n"account":"ann",\n"balance":1.5}', /^f, line 3, balance: /],
  ['{"type":"resync","id":"r"}', /^f, line 1: is an event, not a balance/],
  [
    '{"account":"ann","balance":"1"}\n{"account":"ben","bal',
    /^f, line 2: .*ends within this entry$/,
  ],
])("refused: %j", async (content, message) => {
  await expect(read(content)).rejects.toMatchObject({
    code: "invalid_input",
    message: expect.stringMatching(message),
  });
});

test("a Total that is not the sum is an account, with a note", async () => {
  expect(await read(sheet("ann,1", "Total,2"))).toEqual({
    rows: ["ann 1", "Total 2"],
    notes: [expect.stringContaining("is not the sum")],
  });
});
