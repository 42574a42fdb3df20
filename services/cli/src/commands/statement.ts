import {
  type Amounts,
  type Period,
  type StatementLine,
  type StatementPage,
  statementCsv,
} from "@earmark/audit";
import { majorUnits } from "@earmark/protocol";
import { misconfigured } from "@earmark/runtime";
import type { CommandSpec } from "../context.js";
import { csvFlag } from "../listing.js";
import { print, Table } from "../terminal.js";
import {
  ledgerFlag,
  noteCaveats,
  noteUnseen,
  periodFlags,
  periodOf,
  withAudit,
} from "./audit-shared.js";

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

function signed(amount = "0", decimals = 0): string {
  return amount === "0" ? "" : majorUnits(amount, decimals).replace(/^\d/, "+$&");
}

type Row = Amounts & Partial<Omit<StatementLine, "kind">> & { readonly kind: string };

/** The lines of each page, between the opening and the closing amounts of the whole. */
async function printRows(pages: Pages, format: (rows: Row[]) => string[]): Promise<void> {
  let isFirst = true;
  for await (const { opening, lines, closing, next } of pages) {
    const rows: Row[] = isFirst ? [{ kind: "opening", ...opening }, ...lines] : [...lines];
    if (next === null) rows.push({ kind: "closing", ...closing });
    isFirst = false;
    await print(format(rows));
  }
}

const cellsOf = (row: Row, decimals?: number): string[] => [
  row.at ?? "",
  String(row.version ?? ""),
  row.kind,
  row.id ?? "",
  signed(row.settledChange, decimals),
  signed(row.reservedChange, decimals),
  ...[row.settled, row.reserved, row.available].map((amount) => majorUnits(amount, decimals)),
];

/** Notes them last, where they are seen. */
async function* withCaveats(pages: Pages): Pages {
  for await (const page of pages) {
    yield page;
    if (page.next === null) noteCaveats(page);
  }
}

async function printCsv(pages: Pages, decimals?: number): Promise<void> {
  // `print` adds the last line feed.
  for await (const rows of statementCsv(pages, decimals)) await print([rows.slice(0, -1)]);
}

export const statementCommand: CommandSpec<Flags> = {
  usage: "statement <account>",
  summary: "list every change to an account, with running amounts",
  examples: ["earmark statement alice --since 2026-01-01T00:00:00Z --csv"],
  details:
    "Versions F to T run from the balance at version F − 1 to the balance at version T, so periods join without a gap.",
  flags: [ledgerFlag(), ...periodFlags(), csvFlag()],
  run: withAudit(async (audit, { ledger, csv, json, decimals, ...flags }, account) => {
    if (csv && json) misconfigured("give --csv or --json, not both");
    const pages = withCaveats(audit.wholeStatement(account, { ledger, ...periodOf(flags) }));
    const table = new Table(HEADER, [1, 4, 5, 6, 7, 8]);
    if (csv) await printCsv(pages, decimals);
    else if (json) await printRows(pages, (rows) => rows.map((row) => JSON.stringify(row)));
    else await printRows(pages, (rows) => table.lines(rows.map((row) => cellsOf(row, decimals))));
    await noteUnseen(audit, { ledger, account });
  }),
};
