import { readFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { cleanUp, earmark, earmarkJson, ROOT, temporaryDirectory } from "../support/cli.js";

afterAll(cleanUp);

const page = readFileSync(join(ROOT, "docs", "recipes.md"), "utf8");
const recipes = [
  ...page.matchAll(/^## (.*)[^`]*(?:`[^`]+`[^`]*)*?```jsonl\n([^`]*)```\n```text\n([^`]*)```/gm),
].map(([, title, input, shown]) => ({ title, input, shown, data: temporaryDirectory() }));
const [, daily, margin] = recipes;

test("the page has four recipes", () => expect(recipes).toHaveLength(4));

test.each(recipes)("$title gives the decisions that it shows", async ({ input, shown, data }) => {
  const { status, stdout, stderr } = await earmark(["run", "-", "--fail-closed", "--data", data], {
    input,
  });
  const decisions = stdout
    .replace(/^LEDGER.*\n|^main +\d+ +/gm, "")
    .replace(/\d{4}-\d\d-\S+Z/, "…");
  expect([status, decisions]).toEqual([0, shown]);
  const remarks = stderr.split("\n").filter((line) => line && !line.startsWith("voided:"));
  const frozen = 'unchanged: the commit of "wire" was refused (account_frozen)';
  expect(remarks).toEqual(input.includes("frozen") ? [frozen] : []);
});

test("balance, balances and explain tell of an account's limits", async () => {
  const [now] = await earmarkJson(["balance", "ann", "--data", daily.data]);
  expect(now.limits).toMatchObject({
    spendable: "400",
    caps: [{ amount: "1000", amountLeft: "400" }],
  });
  const [then] = await earmarkJson(["balance", "trader", "--at-version", 2, "--data", margin.data]);
  expect(then).toMatchObject({
    available: "-3500",
    limits: { overdraft: "4000", spendable: "500" },
  });

  const listed = await earmark(["balances", "--limits", "--csv", "--data", margin.data]);
  expect(listed.stdout).toMatch(
    /^.?account,settled,reserved,available,overdraft,frozen,spendable\r?\n"trader",-2500,50,-2550,3000,no,450\r?\n$/,
  );
  const only = (...more) =>
    earmarkJson(["balances", "--only", "overdrawn", "--data", margin.data, ...more]);
  expect(await only()).toEqual([]);

  const { stdout } = await earmark(["explain", "evening", "--data", daily.data]);
  expect(stdout).toContain(
    'Refused, because it asked for 200 on "ann", and the limit "daily" allows 500 in 1 d, with 100 left',
  );
  expect(stdout).toContain("at most 500 in 1 d (100 left); 100 spendable");
});

test("a replay tells what a proposed limit would have changed, whatever was recorded of that term", async () => {
  const supposing = async (limit) => {
    const differences = await earmarkJson([
      "replay",
      "--data",
      daily.data,
      "--limit",
      JSON.stringify(limit),
    ]);
    return differences.map(({ id, whatIf }) => `${id} ${whatIf.reason ?? "approved"}`);
  };
  const caps = (amount) => [{ amount, windowMs: 86_400_000 }];
  expect(await supposing({ account: "ann", caps: caps("450") })).toEqual(["again cap_exceeded"]);
  expect(await supposing([{ defaults: true, caps: caps("600") }])).toEqual(["evening approved"]);

  const { status, stderr } = await earmark([
    "replay",
    "--data",
    daily.data,
    "--limit",
    '{"caps":[]}',
  ]);
  expect([status, stderr]).toEqual([2, expect.stringContaining("account: is missing")]);
});
