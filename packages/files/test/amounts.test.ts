import { majorUnits } from "@earmark/protocol";
import { expect, test } from "vitest";
import { read, refusal, withdrawal } from "./support.js";

const sheet = (...amounts) =>
  [
    "type,id,account,amount",
    ...amounts.map((amount, at) => `settlement,s${at},a,"${amount}"`),
  ].join("\n");

async function deltas(content, options) {
  const { events, notes } = await read(content, options);
  return { deltas: events.map(({ changes }) => changes[0].delta), notes };
}

test.each([
  ["50000.0", 50_000n],
  ["50 000", 50_000n],
  ["1\u202F000", 1000n],
  ["1’234’567", 1_234_567n],
  ["1,234,567", 1_234_567n],
  ["1.234.567", 1_234_567n],
  ["12,34,567", 1_234_567n],
  ["1,000.0", 1000n],
  ["(32000)", -32_000n],
  ["(32 000)", -32_000n],
  ["32000-", -32_000n],
  ["−5", -5n],
  ["－５００", -500n],
  ["'1234567890123456789", 1_234_567_890_123_456_789n],
  ["12.00", 12n, { decimals: 0 }],
  ["12", 1200n, { decimals: 2 }],
  ["+12.5", 1250n, { decimals: 2 }],
  ["-.05", -5n, { decimals: 2 }],
  ["(1.234,50)", -123_450n, { decimals: 2 }],
  ["0.100", 10n, { decimals: 2 }],
  ["1234.567", 1_234_567n, { decimals: 3 }],
  ["90071992547409.93", 9_007_199_254_740_993n, { decimals: 2 }],
  ["1,000", 1000n, { decimalMark: "point" }],
  ["1,000", 100n, { decimalMark: "comma", decimals: 2 }],
])("%s is %s, with %j", async (amount, delta, options?) => {
  expect(await deltas(sheet(amount), options)).toEqual({ deltas: [delta], notes: [] });
});

test.each([
  ["12.00", "has decimals; give --decimals"],
  ["12.5", "has more decimals than the 0", { decimals: 0 }],
  ["0.005", "has more decimals than the 2", { decimals: 2 }],
  ["1.005", "is ambiguous", { decimals: 2 }],
  ["1,000", "is ambiguous", { decimals: 3 }],
  ["(1,000)", "is ambiguous"],
  ["１，０００", "is ambiguous"],
  ["12,50", "does not go with --decimal-mark point", { decimalMark: "point", decimals: 2 }],
  ["n/a", "is not a number", { decimals: 2 }],
  ["50 00", "is not a number"],
  ["1,234,56", "is not a number", { decimals: 2 }],
  ["1,234.567,8", "is not a number", { decimals: 2 }],
  ...["(-5)", "-5-", "(5", "5)", "()", "-", "--5", "5²"].map((text) => [
    text,
    "is not a whole number",
  ]),
])("%s %s", async (amount, cause, options?) => {
  expect(await refusal(sheet(amount), options)).toContain(`line 2, amount: "${amount}" ${cause}`);
});

test.each([1, 65_536])(
  "another amount settles 1,000, above or below, in pieces of %i",
  async (pieceBytes) => {
    const options = { decimals: 2, pieceBytes };
    expect(await deltas(sheet("1,000", "7", "0.50", "2,000"), options)).toEqual({
      deltas: [100_000n, 700n, 50n, 200_000n],
      notes: [expect.stringMatching(/line 2: "1,000" was read as 1000, since line 4 shows/)],
    });
    expect((await deltas(sheet("0,50", "1,000", "1.000"), options)).deltas).toEqual([
      50n,
      100n,
      100_000n,
    ]);
  },
);

test("a file with both marks settles nothing", async () => {
  const options = { decimals: 2 };
  expect((await deltas(sheet("0.5", "0,5"), options)).deltas).toEqual([50n, 50n]);
  expect(await refusal(sheet("0.5", "0,5", "1,000"), options)).toMatch(/line 4.* is ambiguous/);
  expect(await refusal(sheet("0.5", "1,000", "0,5"), options)).toMatch(/line 4.* than line 3/);
});

test("no more than 10,000 rows wait for the mark", async () => {
  expect(await refusal(sheet("1,000", ...Array(10_000).fill(1), "2.0"))).toMatch(
    /line 2.* is ambiguous/,
  );
});

test.each([0, 2, 3, 18, 77])("what is printed with %i decimals is read back", async (decimals) => {
  for (const amount of [0n, -1n, 1000n, 10n ** BigInt(decimals), 1n - 2n ** 256n])
    expect((await deltas(sheet(majorUnits(amount, decimals)), { decimals })).deltas).toEqual([
      amount,
    ]);
});

test("JSON stays in minor units, and all stays all", async () => {
  const json = '{"type":"settlement","id":"s","changes":[{"account":"a","delta":"12"}]}';
  expect(await deltas(json, { decimals: 2 })).toEqual({
    deltas: [12n],
    notes: [expect.stringContaining("minor units")],
  });
  const { events } = await read("type,id,account,amount\nwithdrawal,w,a,ALL", { decimals: 2 });
  expect(events).toEqual([withdrawal("w", [["a", "all"]])]);
});

test.each(["Total,,,3", "TOTAL:,,,=SUM(D2:D3)", ",,Grand total,3", ",,,3.0\n,,,\n"])(
  "the last row %j is left out, with a note",
  async (row) => {
    expect(await deltas(`${sheet(1, 2)}\n${row}`)).toEqual({
      deltas: [1n, 2n],
      notes: ["f, line 4: was left out, as a row of totals"],
    });
  },
);

test.each([",,,4", ",s,a,3", "Total,,,3\nsettlement,t,a,1"])(
  "%j may be data, so it is refused",
  async (rows) => {
    expect(await refusal(`${sheet(1, 2)}\n${rows}`)).toMatch(/^f, line 4, type: /);
  },
);

test("an event on an account called Total is an event", async () => {
  expect(await deltas(`${sheet(1, 2)}\nsettlement,t,Total,3`)).toEqual({
    deltas: [1n, 2n, 3n],
    notes: [],
  });
});
