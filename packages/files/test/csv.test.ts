import { eventFrom } from "@earmark/protocol";
import { describe, expect, test } from "vitest";
import { read, refusal, settlement, withdrawal } from "./support.js";

const HEADER =
  "type,id,account,amount,version,ledger,previous,covers through,covers ids,holdMs,metadata.memo";
const ROWS = [
  "settlement,,Zoë,1000,1,,,1,,,",
  "settlement,,bob,50,1,main,,,,,",
  "withdrawal,w1,Zoë,600,2,,,,,,March rent",
  "withdrawal,w1,bob,all,,,,,,,",
  "withdrawal,h1,Zoë,5,,,,,,30000,",
  "withdrawal,h1,Zoë,7,,eu,,,,,",
  "settlement,,Zoë,-605,2,,1,2,h1,,",
  "settlement,,bob,-50,2,,1,2,h2,,",
  "settlement,,,,3,,2,3,,,",
  "settlement,s1,bob,9,,,,,,,",
  "release,h1,,,,eu,,,,,",
];
const EVENTS = [
  settlement(
    [
      ["Zoë", 1000],
      ["bob", 50],
    ],
    { version: 1, covers: { through: 1 } },
  ),
  withdrawal(
    "w1",
    [
      ["Zoë", 600],
      ["bob", "all"],
    ],
    { version: 2, metadata: { memo: "March rent" } },
  ),
  withdrawal("h1", [["Zoë", 5]], { holdMs: 30_000 }),
  withdrawal("h1", [["Zoë", 7]], { ledger: "eu" }),
  settlement(
    [
      ["Zoë", -605],
      ["bob", -50],
    ],
    { version: 2, previous: 1, covers: { through: 2, ids: ["h1", "h2"] } },
  ),
  settlement([], { version: 3, previous: 2, covers: { through: 3 } }),
  settlement([["bob", 9]], { id: "s1" }),
  eventFrom({ type: "release", id: "h1", ledger: "eu" }),
];
const CLEAN = [HEADER, ...ROWS].join("\n");
const sheet = (...rows) =>
  [HEADER, ...rows.map((row) => row + ",".repeat(Math.max(0, 11 - row.split(",").length)))].join(
    "\n",
  );
const eachRow = (change) =>
  CLEAN.split("\n")
    .map((row) => change(row.split(",")))
    .join("\n");
const withAmount = (amount) => `type;id;account;amount\nwithdrawal;w;a;${amount}`;
const withId = (id) => `type;id;account;amount\nwithdrawal;${id};a;1`;

describe("the same events come from", () => {
  test.each([
    ["a clean file", CLEAN],
    ["semicolons", CLEAN.replaceAll(",", ";")],
    ["tabs", CLEAN.replaceAll(",", "\t")],
    ["quoted cells between tabs", eachRow((cells) => `"${cells.join('"\t"')}"`)],
    ["a line that names the separator", `sep=;\n${CLEAN.replaceAll(",", ";")}`],
    ["quoted cells", eachRow((cells) => `"${cells.join('","')}"`)],
    ["spaces around cells", CLEAN.replaceAll(",", " , ")],
    ["columns in reverse", eachRow((cells) => cells.reverse().join())],
    ["an empty last column", eachRow((cells) => `${cells.join()},`)],
    [
      "an unknown column that is empty",
      eachRow((cells) => `,${cells.join()}`).replace(",", "Remarks,"),
    ],
    ["blank rows, even within an event", CLEAN.replaceAll("\n", "\n,,,\n\n")],
    [
      "headings in another style",
      CLEAN.replace("type,id", " Type ,ID").replace(
        "covers through,covers ids,holdMs",
        "covers.through,Covers_IDs,Hold ms",
      ),
    ],
    [
      "types in another style",
      CLEAN.replaceAll("withdrawal", " With Drawal").replace("all", "ALL"),
    ],
    ["a typographic minus", CLEAN.replaceAll("-", "−")],
    ["versions as a data frame writes them", CLEAN.replace("600,2,", "600,2.0,")],
  ])("%s", async (_, content) => {
    expect(await read(content, { pieceBytes: 5 })).toEqual({ events: EVENTS, notes: [] });
  });

  test.each([
    ["Payouts; March,,,\n,,,\n", /^f, line 1: skipped "Payouts; March"/],
    ['\n[Draft] The 5" "list\n', /^f, line 2: skipped "\[Draft\]/],
    ["Withdrawal,,,\n", /skipped "Withdrawal"/],
    ["Ledger,eu,Account,any,Version,3\nExported,2026-03-01\n", /and 1 more like it/],
  ])("a file with the title %j", async (title, note) => {
    expect(await read(title + CLEAN)).toEqual({
      events: EVENTS,
      notes: [expect.stringMatching(note)],
    });
  });

  test("a column of remarks, unless it may hold the end of an amount", async () => {
    const header = "type,id,account,amount,Remarks\n";
    const plain = await read("type,id,account,amount\nwithdrawal,w,a,1\nwithdrawal,x,a,2");
    expect(await read(`${header}withdrawal,w,a,1,urgent\nwithdrawal,x,a,2,see above`)).toEqual({
      events: plain.events,
      notes: [
        expect.stringMatching(/^f, line 1: the column "Remarks" was left out; .*withdrawals$/),
      ],
    });
    expect(await refusal(`${header}withdrawal,w,a,1,500`)).toMatch(/^f, line/);
    expect(await refusal("type,id,account,amount,Currency\nwithdrawal,w,a,1,EUR")).toContain(
      "unknown column",
    );
  });

  test("headings in capitals", async () => {
    expect(await read(CLEAN.replace(HEADER, HEADER.toUpperCase()))).toEqual({
      events: EVENTS,
      notes: ['f, line 1: "METADATA.MEMO" was read as metadata.memo'],
    });
  });

  test("rows without their last empty cells", async () => {
    expect(await read(CLEAN.replace(/,+$/gm, ""))).toEqual({
      events: EVENTS,
      notes: [expect.stringMatching(/^f, line 2: has fewer cells/)],
    });
  });
});

test.each(["withdrawal,w0,a,5", "Release;h1", "withdrawl,w0,a,5", '{"type":"release","id":"h"}'])(
  "%s above the header is not skipped",
  async (row) => {
    expect(await refusal(`Title\n${row}\n${CLEAN}`)).toBe(
      "f, line 2: looks like an event, but stands above the header on line 3",
    );
  },
);

describe("rows of one event", () => {
  test("an identical row is added up, with a note", async () => {
    const { events, notes } = await read(sheet("withdrawal,w,a,5", "withdrawal,w,a,5"));
    expect(events).toEqual([
      withdrawal("w", [
        ["a", 5],
        ["a", 5],
      ]),
    ]);
    expect(notes).toEqual([expect.stringMatching(/^f, line 3: repeats line 2; .*added up/)]);
  });

  test("an id that returns after another event is a retry", async () => {
    const { events, notes } = await read(
      sheet("withdrawal,w,a,5", "withdrawal,x,a,5", "withdrawal,w,a,5"),
    );
    expect(events).toEqual(["w", "x", "w"].map((id) => withdrawal(id, [["a", 5]])));
    expect(notes).toEqual([]);
  });

  test("two settlements of one version stay two, with a note", async () => {
    const { events, notes } = await read(sheet("settlement,s1,a,5,1", "settlement,s2,b,5,1"));
    expect(events.map(({ id }) => id)).toEqual(["s1", "s2"]);
    expect(notes).toEqual([
      expect.stringMatching(/^f, line 3: .*only the one on line 2 can apply/),
    ]);
  });

  test.each([
    ['"h1, h2"', ["h1", "h2"]],
    ["h1;h2;h1", ["h1", "h2"]],
    ['"[""a,b"",""c""]"', ["a,b", "c"]],
    ["[]", []],
  ])("covers ids %s", async (cell, ids) => {
    const { events } = await read(`type,version,covers ids\nsettlement,1,${cell}`);
    expect(events).toEqual([settlement([], { version: 1, covers: { ids } })]);
  });
});

test("text stays as written, and lines are counted past cells that span several", async () => {
  const content =
    'type,id,account,amount,metadata.orderId\r\nwithdrawal,007,12e45,1," Zoë <a&b> \\ 🐝,\r\n""x"""\r\n';
  expect(await read(content)).toEqual({
    events: [
      withdrawal("007", [["12e45", 1]], { metadata: { orderId: ' Zoë <a&b> \\ 🐝,\n"x"' } }),
    ],
    notes: [],
  });
  expect(await refusal(`${content}\r\nwithdrawal,w,a,0,`)).toMatch(
    /^f, line 5, amount: must be from 1/,
  );
});

test.each([2n ** 256n - 1n, 1_500_000_000_000_000_000n])(
  "the amount %s is exact",
  async (amount) => {
    expect(await read(withAmount(amount))).toEqual({
      events: [withdrawal("w", [["a", amount]])],
      notes: [],
    });
  },
);

test.each([
  ["1.5", "has decimals"],
  ["12,00", "has decimals"],
  ["1,000", "is ambiguous"],
  ["1.000", "is ambiguous"],
  ["1.23E+18", "is in scientific notation"],
  ["#DIV/0!", "is a spreadsheet's error"],
  ["$5", "has a currency's sign"],
  ["0x10", "is not a whole number"],
])("the amount %s is refused", async (amount, cause) => {
  expect(await refusal(withAmount(amount))).toContain(`f, line 2, amount: "${amount}" ${cause}`);
});

const later = (...rows) => ["type,id,account,amount,balance,revision,waitMs", ...rows].join("\n");

test("a balance with its revision, a wait, a waived fee and a void read as their JSON does", async () => {
  const changes = [
    { account: "a", balance: "0", revision: 3 },
    { account: "b", delta: "-2" },
  ];
  const reservations = [
    { account: "a", amount: "40" },
    { account: "fees", amount: "0" },
  ];
  const events = [
    { type: "settlement", id: "s", changes },
    { type: "withdrawal", id: "w", reservations, waitMs: 0 },
    { type: "void", id: "w" },
  ];
  const rows = [
    "settlement,s,a,,0,3,",
    "settlement,s,b,-2,,,",
    "withdrawal,w,a,40,,,0",
    "withdrawal,w,fees,0,,,",
    "Void,w,,,,,",
  ];
  const expected = { events: events.map(eventFrom), notes: [] };
  expect(await read(later(...rows))).toEqual(expected);
  expect(await read(events.map((event) => JSON.stringify(event)).join("\n"))).toEqual(expected);
});

test.each([
  [later("settlement,s,a,1,2,,"), /^f, line 2, balance: stands beside an amount/],
  [
    later("settlement,s,a,,1,,", "settlement,s,b,1,,4,"),
    /^f, line 3, revision: goes with a balance/,
  ],
  [later("settlement,s,,,1,,"), /^f, line 2, account: is missing$/],
  [later("withdrawal,w,a,1,5,,"), /^f, line 2, balance: must be empty in a row of type withdrawal/],
  [later("withdrawal,w,a,1,,,-1"), /^f, line 2, waitMs: must be from 0/],
  [later("withdrawal,w,fees,0,,,"), /^f, line 2, amount: must be from 1/],
  [later("resync,r,a,,1,,"), /^f, line 2, type: .*use earmark resync/],
  [withId("1.23457E+18"), /^f, line 2, id: .*has rounded/],
  [withId("1,2E+11"), /^f, line 2, id: .*has rounded/],
  [withId("#N/A"), /^f, line 2, id: .*spreadsheet's error/],
  [withId("????"), /^f, line 2, id: .*lost its letters/],
  [withId(""), /^f, line 2, id: is missing$/],
  [sheet("withdrawal,w,a,1,1.7E+12"), /^f, line 2, version: .*scientific/],
  [sheet("withdrawal,w,a,1,9007199254740993"), /^f, line 2, version: .*beyond 2\^53/],
  [sheet("withdrawal,w,a,1,000"), /^f, line 2, amount: "1,000" looks like one number/],
  ["type,id,account,amount\nwithdrawal,w,a,1,500", /^f, line 2, amount: "1,500" looks like/],
  ["type,id,account,amount,version\nwithdrawal,w,a,1,500,", /^f, line 2, amount: "1,500" looks/],
  [
    "type,id,amount,account\nwithdrawal,w,1,Lee, Ann",
    /^f, line 2, column 5: "Ann" stands under no/,
  ],
  [sheet("withdrawal,w,a,1,1", "withdrawal,w,b,1,2"), /^f, line 3, version: is 2, but 1 on line 2/],
  [sheet("withdrawal,w,a,1", "withdrawal,w,b,-1"), /^f, line 3, amount: must be from 1/],
  [sheet("withdrawal,w,a,all", "withdrawal,w,a,1"), /^f, line 2, amount: "all" stands beside/],
  [sheet("withdrawal,w,a"), /^f, line 2, amount: is missing$/],
  [
    sheet("settlement,,a,1,1", "settlement,,b,1"),
    /^f, line 3, id: .*without a version needs an id/,
  ],
  [sheet("settlement,,a,all,1"), /^f, line 2, amount: "all" is not a whole number/],
  [sheet("settlement,,a,1,1", "settlement,,b,1,1,,1"), /^f, line 3, previous: /],
  [sheet("settlement,,a,1,1,,,-1"), /^f, line 2, covers through: must be from 0/],
  [sheet("release,h,,5"), /^f, line 2, amount: must be empty in a row of type release/],
  [sheet("withdrawal,w,a,1", ",,b,1"), /^f, line 3, type: is missing/],
  [sheet("withdrawl,w,a,1"), /^f, line 2, type: .*did you mean "withdrawal"/],
  [sheet("amend,h"), /^f, line 2, type: .*use JSON Lines/],
  [
    sheet("release,h", 'withdrawal,w,"a,1', "release,h"),
    /^f, line 3, account: a quote is never closed/,
  ],
  [sheet("release,h", 'withdrawal,w"x,a,1'), /^f, line 3, id: a quote is out of place/],
  [
    "type,id,account,amount,verison\nwithdrawal,w,a,1,2",
    /^f, line 1, "verison": unknown column; did you mean "version"\?/,
  ],
  ["type,id,Amount,amount\n", /^f, line 1, amount: the header has this column twice/],
  ["kind,id,account,amount\nwithdrawal,w,a,1", /^f, line 1, type: the header lacks/],
  ["withdrawal,w,a,1", /^f, line 1: .*neither a JSON event nor a CSV header/],
])("refused with line, field and cause: %#", async (content, message) => {
  const actual = await refusal(content);
  expect(actual).toMatch(message);
  expect(actual).not.toContain("\n");
});

test.each([
  [withAmount("1234567890123450000"), /amount .*zeros after 15 digits/],
  [withId("4111111111111110"), /id .*zeros after 15 digits/],
  [withId("1-Mar"), /turned into a date/],
  [withId("Zoe\u0308"), /accents as separate characters/],
  [withId("w\u200B1"), /invisible characters/],
  [
    sheet("withdrawal,w,alice,1", "withdrawal,w,Alice,1"),
    /line 3: account "Alice" is not the same as "alice"/,
  ],
  [sheet("withdrawal,w,a,1,,Main"), /ledger "Main" is not the same as "main"/],
  [sheet("settlement,,a,1,1,,,,h1 h2"), /"h1 h2" .*is one id/],
])("what is valid but suspect is taken with a note: %#", async (content, note) => {
  expect(await read(content)).toMatchObject({
    events: { length: 1 },
    notes: [expect.stringMatching(note)],
  });
});
