import { eventFrom } from "@earmark/protocol";
import { expect, test } from "vitest";
import { read, refusal } from "./support.js";

const HEADER =
  "type,id,account,defaults,overdraft,frozen,clear,forMs,Cap amount,cap_count,windowMs,amount,At least,priority";
const sheet = (...rows) => [HEADER, ...rows].join("\n");
const limit = (id, fields) => eventFrom({ type: "limit", id, ...fields });

test("CSV has limits, with a row for each cap, and atLeast and priority, in major units too", async () => {
  const { events } = await read(
    sheet(
      "limit,l1,ann,,1.00,No,,60000,5.00,3,86400000,,,",
      "limit,l1,ann,,,,,,2.50,,,,,",
      'limit,l2,,TRUE,,,"Overdraft; frozen",,none,,,,,',
      "limit,l3,bob,,,yes,,,,,,,,",
      "withdrawal,w,ann,,,,,,,,,100.00,1.00,2",
      "withdrawal,w,bob,,,,,,,,,0.07,,",
    ),
    { decimals: 2 },
  );
  const caps = [{ amount: 500, count: 3, windowMs: 86_400_000 }, { amount: 250 }];
  const reservations = [
    { account: "ann", amount: 10_000, atLeast: 100 },
    { account: "bob", amount: 7 },
  ];
  expect(events).toEqual([
    limit("l1", { account: "ann", overdraft: 100, frozen: false, forMs: 60_000, caps }),
    limit("l2", { defaults: true, clear: ["overdraft", "frozen"], caps: [] }),
    limit("l3", { account: "bob", frozen: true }),
    eventFrom({ type: "withdrawal", id: "w", priority: 2, reservations }),
  ]);
});

test.each([
  [["limit,l,,,100,,,,,,,,,"], /2.*account.*is missing/],
  [["limit,l,ann,,,WAHR,,,,,,,,"], /2.*frozen.*neither yes nor no/],
  [["limit,l,ann,,,,,,5,,,,,", "limit,l,ann,,,,,,,3,,,,"], /3.*windowMs.*a count needs one/],
  [["limit,l,ann,,,,,,5,,,,,", "limit,l,ann,,,,,,none,,,,,"], /3.*cap amount.*only cap/],
  [["limit,l,ann,,,yes,,,,,,,,", "limit,l,bob,,,yes,,,,,,,,"], /3.*account.*"ann" on line 2/],
  [["limit,l,ann,,,,cap,,,,,,,"], /2.*clear.*expected overdraft or caps or frozen/],
  [["limit,l,ann,,,yes,,,,,,5,,"], /2.*amount.*must be empty/],
  [["withdrawal,w,ann,,,,,,,,,5,6,"], /2.*atLeast.*from 1 to the amount/],
])("%j is refused at its line and column", async (rows, message) => {
  expect(await refusal(sheet(...rows))).toMatch(message);
});
