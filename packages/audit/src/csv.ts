import type { StatementPage } from "./views.js";

const COLUMNS =
  "time,ledger,account,version,kind,id,settled_change,reserved_change,settled,reserved,available,metadata";

/** A spreadsheet keeps 15 digits of a number, and drops the rest in silence. */
const EXACT_DIGITS = 15;

/**
 * Users' text as a cell. A leading apostrophe keeps a spreadsheet from running it as a formula or
 * reading it as a number or date, and text that starts with one gets another, so that it can be undone.
 */
function textCell(text: string): string {
  const isRead =
    /^[\s\p{Cc}'=+\-@＝＋－＠]|^[\d.,:/ %$eE+-]+$/u.test(text) && !/^[eE]+$/.test(text);
  const isPlainInteger = /^[1-9]\d{0,14}$/.test(text);
  return `"${isRead && !isPlainInteger ? "'" : ""}${text.replaceAll('"', '""')}"`;
}

function numberCell(digits: string): string {
  return digits.replace("-", "").length > EXACT_DIGITS ? `'${digits}` : digits;
}

/** A whole statement in CSV, a page at a time. Its first row is the opening balance. */
export async function* statementCsv(pages: AsyncIterable<StatementPage>): AsyncGenerator<string> {
  let isFirst = true;
  for await (const { ledger, account, opening, lines } of pages) {
    const owner = [textCell(ledger), textCell(account)];
    const rows = lines.map((line) => [
      line.at,
      ...owner,
      line.version === null ? "" : numberCell(String(line.version)),
      line.kind,
      line.id === null ? "" : textCell(line.id),
      ...[line.settledChange, line.reservedChange].map(numberCell),
      ...[line.settled, line.reserved, line.available].map(numberCell),
      line.metadata ? textCell(JSON.stringify(line.metadata)) : "",
    ]);
    if (isFirst) {
      const amounts = [opening.settled, opening.reserved, opening.available].map(numberCell);
      // Without the byte-order mark, Excel reads UTF-8 as a Windows code page.
      rows.unshift([`\uFEFF${COLUMNS}`], ["", ...owner, "", "opening", "", "", "", ...amounts, ""]);
      isFirst = false;
    }
    yield rows.map((row) => `${row.join(",")}\r\n`).join("");
  }
}
