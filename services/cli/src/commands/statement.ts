import { type Amounts, type Period, type StatementPage, statementCsv } from "@earmark/audit";
import { EarmarkError } from "@earmark/runtime";
import type { Command } from "commander";
import { addCommand } from "../context.js";
import { flag } from "../flags.js";
import { print, Table } from "../terminal.js";
import { ledgerFlag, periodFlags, periodOf, withAudit } from "./audit-shared.js";

interface Flags extends Period {
  readonly ledger: string;
  readonly csv?: boolean;
}

type Pages = AsyncIterable<StatementPage>;

const HEADER = [
  "TIME",
  "VERSION",
  "KIND",
  "ID",
  "±SETTLED",
  "±RESERVED",
  "SETTLED",
  "RESERVED",
  "AVAILABLE",
];

function signed(amount: string): string {
  return amount === "0" ? "" : amount.replace(/^\d/, "+$&");
}

async function printTable(pages: Pages): Promise<void> {
  const table = new Table(HEADER, [1, 4, 5, 6, 7, 8]);
  const amounts = ({ settled, reserved, available }: Amounts): string[] => [
    settled,
    reserved,
    available,
  ];
  const total = (kind: string, at: Amounts): string[] => ["", "", kind, "", "", "", ...amounts(at)];
  let isFirst = true;
  for await (const { opening, lines, closing, next } of pages) {
    const rows = lines.map((line) => [
      line.at,
      String(line.version ?? ""),
      line.kind,
      line.id ?? "",
      signed(line.settledChange),
      signed(line.reservedChange),
      ...amounts(line),
    ]);
    if (isFirst) rows.unshift(total("opening", opening));
    if (next === null) rows.push(total("closing", closing));
    isFirst = false;
    await print(table.lines(rows));
  }
}

async function printJson(pages: Pages): Promise<void> {
  let isFirst = true;
  for await (const { opening, lines, closing, next } of pages) {
    const records = [
      ...(isFirst ? [{ kind: "opening", ...opening }] : []),
      ...lines,
      ...(next === null ? [{ kind: "closing", ...closing }] : []),
    ];
    isFirst = false;
    await print(records.map((record) => JSON.stringify(record)));
  }
}

async function printCsv(pages: Pages): Promise<void> {
  // `print` adds the last line feed.
  for await (const rows of statementCsv(pages)) await print([rows.slice(0, -1)]);
}

export function addStatement(program: Command): void {
  addCommand<Flags>(program, {
    usage: "statement <account>",
    summary: "list every change to an account, with running amounts",
    details:
      "Versions F to T run from the balance at version F − 1 to the balance at version T, so periods join without a gap.",
    flags: [
      ledgerFlag(),
      ...periodFlags(),
      flag("--csv", "print CSV that is safe to open in a spreadsheet"),
    ],
    run: (context, account) =>
      withAudit(context, (audit) => {
        const { ledger, csv, json } = context.flags;
        if (csv && json)
          throw new EarmarkError("bad_configuration", "give --csv or --json, not both");
        const pages = audit.wholeStatement(account, { ledger, ...periodOf(context.flags) });
        if (csv) return printCsv(pages);
        return json ? printJson(pages) : printTable(pages);
      }),
  });
}
