import { join } from "node:path";
import { allPages, listCsv } from "@earmark/audit";
import { systemClock } from "@earmark/runtime";
import { Database } from "@earmark/sqlite";
import { parse } from "csv-parse/sync";
import { afterAll, expect, onTestFinished, test } from "vitest";
import { cleanUp, earmark, eventually } from "../support/cli.js";
import { settlement, withdrawal } from "../support/events.js";
import { collect, TestLog } from "./support.js";

afterAll(cleanUp);

async function logOf(...events) {
  const log = await (await TestLog.create()).add(...events);
  onTestFinished(() => log.close());
  return { log, audit: log.audit() };
}

const pagesOf = (audit, name, query) =>
  allPages((paging) => audit.sorted(name, { ...query, ...paging }));
const namesIn = (pages) => pages.flatMap(({ accounts }) => accounts.map(({ account }) => account));

test("amounts of any size and sign sort as numbers, and a cursor keeps to its order", async () => {
  const rising = [-(10n ** 70n), -100n, -99n, -10n, -9n, 0n, 9n, 10n, 2n ** 64n, 2n ** 64n + 1n];
  const balances = rising.map((amount, at) => [`${9 - at}\0é`, amount]);
  const { audit } = await logOf(
    settlement(1, { ...Object.fromEntries(balances), "4\0é": 1 }),
    settlement(2, { "4\0é": -1 }),
  );
  const first = await audit.sorted("accounts", { sort: "available", limit: 4 });
  const rest = await audit.sorted("accounts", { sort: "available", after: first.next });
  expect(
    [...first.accounts, ...rest.accounts].map((each) => [each.account, BigInt(each.available)]),
  ).toEqual(balances);
  for (const query of [{ after: first.next }, { after: "x" }, { sort: "age" }, { only: "odd" }])
    await expect(audit.sorted("accounts", query)).rejects.toThrow(/^(after|sort|only): expected/);
});

test("a filter loses nothing, whether its rows are few, many, or far down the order", async () => {
  const names = Array.from({ length: 27_000 }, (_, at) => `${at < 21_000 ? "a" : "b"}${1e5 + at}`);
  const events = [0, 9000, 18_000].map((from) => {
    const part = names.slice(from, from + 9000).map((name, at) => [name, 21_000 - from - at || 1]);
    return settlement(`from ${from}`, Object.fromEntries(part));
  });
  const { audit } = await logOf(...events);
  const list = async (query) => collect(pagesOf(audit, "accounts", query));

  const far = await list({ sort: "settled", order: "desc", prefix: "b", only: "negative" });
  expect([far[0].accounts, namesIn(far)]).toEqual([[], names.slice(21_001)]);
  const named = await list({ prefix: "b", order: "desc" });
  expect([named.length, namesIn(named)]).toEqual([6, names.slice(21_000).reverse()]);
  const few = await list({ sort: "settled", prefix: "b1269" });
  expect([few.length, namesIn(few)]).toEqual([1, names.slice(26_900).reverse()]);
  expect(namesIn(await list({ only: "negative", prefix: "a" }))).toEqual([]);
});

test("accounts that are not yet sorted count as behind, and a gateway's spare time sorts them", async () => {
  const funds = Array.from({ length: 600 }, (_, at) => [`a${at}`, at + 1]);
  const { log, audit } = await logOf(settlement(1, Object.fromEntries(funds)));
  const richest = (from) => from.sorted("accounts", { sort: "settled", order: "desc", limit: 1 });
  // Its patience ends during the first pause.
  const slow = { ...systemClock, breathe: () => systemClock.sleep(1100) };
  await audit.rebuild();
  const hurried = log.audit({ gentle: true, impatient: true, clock: slow });
  expect(await richest(hurried)).toMatchObject({ accounts: [{ account: "a249" }], behind: 500 });

  const stop = new AbortController();
  const following = log.audit({ gentle: true }).follow(stop.signal);
  const file = new Database(join(log.indexDirectory, "1.db"), { readOnly: true });
  await eventually("the sorting", () => file.value("SELECT count(*) FROM accounts") === 600);
  file.close();
  stop.abort();
  await following;
  expect(await richest(hurried)).toMatchObject({ accounts: [{ account: "a599" }], behind: 0 });
});

test("CSV keeps users' text as text, and every digit", async () => {
  const names = ["+1;=2", "007", '=HYPERLINK("x")', "@a,\nb"];
  const { audit } = await logOf(
    settlement(1, Object.fromEntries(names.map((name) => [name, 10n ** 17n + 5n]))),
    withdrawal("-1", null, { "007": 250 }),
    withdrawal("=no", null, { nobody: "all" }),
  );
  const csvOf = async (name, pages) =>
    parse((await collect(listCsv(name, pages, 2))).join(""), { bom: true });
  const accounts = await csvOf("accounts", pagesOf(audit, "accounts"));
  expect(accounts.map(([name]) => name)).toEqual([
    "account",
    "'+1;'=2",
    "'007",
    `'${names[2]}`,
    "'@a,\nb",
  ]);
  expect(accounts[2]).toEqual(["'007", "'1000000000000000.05", "2.50", "'999999999999997.55"]);
  const decisions = await csvOf("decisions", [await audit.decisions()]);
  expect(decisions.slice(1).map((row) => row.slice(2).join())).toEqual([
    "'=no,InsufficientBalance,insufficient_funds,,nobody,,all,0.00",
    "'-1,SufficientBalance,,,'007,2.50,,",
  ]);
});

test("the repeat of a refusal says so, and sentences can have major units", async () => {
  const tooMuch = withdrawal("car", null, { ann: 12_345 });
  const { log, audit } = await logOf(
    settlement(1, { ann: 500 }),
    {
      type: "limit",
      id: "l",
      account: "ann",
      overdraft: "100",
      caps: [{ amount: "90000", windowMs: 1000 }],
    },
    tooMuch,
    tooMuch,
  );
  const { stdout } = await earmark(["replay", "--data", log.data, "--decimals", 2]);
  expect(stdout).toMatch(
    /car +AlreadyExecuted \(refused\) +a repeat of decision 1, InsufficientBalance, so nothing is reserved: asked 123\.45 on ann/,
  );
  const { story, met } = await audit.explain("car", { decimals: 2 });
  expect(story.flatMap(({ text, details }) => [text, ...details])).toEqual([
    'Asked for 123.45 on "ann".',
    expect.stringMatching(
      /asked for 123\.45 .* 5\.00 available.* overdraft of 1\.00, with 1\.00 left/,
    ),
    '"ann": 5.00 settled, 0.00 reserved, 5.00 available; overdraft 1.00, at most 900.00 in 1 s (900.00 left); 6.00 spendable.',
    expect.stringContaining("the first decision, which refused it"),
  ]);
  expect(met.balances[0].settled).toBe("500");
});
