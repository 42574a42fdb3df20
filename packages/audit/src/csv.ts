import { majorUnits } from "@earmark/protocol";
import type { StatementPage } from "./views.js";

const COLUMNS =
  "time,ledger,account,version,kind,id,settled_change,reserved_change,settled,reserved,available,metadata";

/** A spreadsheet keeps 15 digits of a number, and drops the rest in silence. */
const EXACT_DIGITS = 15;

const FORMULA = /^[\s\p{Cc}'=+\-@＝＋－＠]/u;
const NUMBER_OR_DATE = /^[\d.,$][\d.,:/ %eE+-]*$/;
const PLAIN_INTEGER = /^[1-9]\d{0,14}$/;
/** Where semicolons separate cells, our quotes are not seen, and each piece becomes a cell. */
const FORMULA_WITHIN = /[;\r\n](?=[\s"]*['=+\-@＝＋－＠])/g;

function quoted(text: string): string {
  return `"${text.replaceAll('"', '""')}"`;
}

/**
 * Users' text as a cell. An apostrophe keeps a spreadsheet from running it as a formula or reading it
 * as a number or date, and text that has one there gets another, so that it can be undone.
 */
export function textCell(text: string): string {
  const isRead = FORMULA.test(text) || (NUMBER_OR_DATE.test(text) && !PLAIN_INTEGER.test(text));
  return quoted((isRead ? "'" : "") + text.replace(FORMULA_WITHIN, "$&'"));
}

/** JSON can spell a semicolon another way, and so stays the same value. */
function jsonCell(value: object): string {
  return quoted(JSON.stringify(value).replaceAll(";", "\\u003b"));
}

export function numberCell(digits: string): string {
  return digits.replace(/^[-0.]+|\./g, "").length > EXACT_DIGITS ? `'${digits}` : digits;
}

/** Without the byte-order mark, Excel reads UTF-8 as a Windows code page. */
export const csvHeader = (columns: string): string => `\uFEFF${columns}`;

/** `text` is a user's, `amount` is in minor units, and the others are ours. */
export type Columns = Readonly<Record<string, "text" | "amount" | "number" | "plain">>;

export function csvRow(columns: Columns, row: object, decimals = 0): string {
  const cells = Object.entries(columns).map(([name, kind]) => {
    const value = Object(row)[name] ?? null;
    if (value === null) return "";
    if (kind === "text") return textCell(value);
    if (kind === "plain" || value === "all") return value;
    return numberCell(kind === "amount" ? majorUnits(value, decimals) : String(value));
  });
  return cells.join();
}

/** A whole statement in CSV, a page at a time. Its first row is the opening balance. */
export async function* statementCsv(
  pages: AsyncIterable<StatementPage>,
  decimals = 0,
): AsyncGenerator<string> {
  const amountCell = (amount: string): string => numberCell(majorUnits(amount, decimals));
  let isFirst = true;
  for await (const { ledger, account, opening, lines } of pages) {
    const owner = [textCell(ledger), textCell(account)];
    const rows = lines.map((line) => [
      line.at,
      ...owner,
      line.version === null ? "" : numberCell(String(line.version)),
      line.kind,
      line.id === null ? "" : textCell(line.id),
      ...[line.settledChange, line.reservedChange].map(amountCell),
      ...[line.settled, line.reserved, line.available].map(amountCell),
      line.metadata ? jsonCell(line.metadata) : "",
    ]);
    if (isFirst) {
      const amounts = [opening.settled, opening.reserved, opening.available].map(amountCell);
      rows.unshift([csvHeader(COLUMNS)], ["", ...owner, "", "opening", "", "", "", ...amounts, ""]);
      isFirst = false;
    }
    yield rows.map((row) => `${row.join(",")}\r\n`).join("");
  }
}
