import { quote } from "@earmark/protocol";
import { findHeader, skipTitle } from "./csv/header.js";
import { CsvReader } from "./csv/reader.js";
import { jsonReader } from "./json/reader.js";
import type { Emit, Reader } from "./reader.js";
import { Fault, type Report } from "./report.js";

/** How much text decides the format. A header must start within it. */
export const HEAD_LENGTH = 64 * 1024;

/** A title such as "[Draft] Payouts" is not JSON. */
const JSON_START = /^\s*(?:\{|\[\s*(?:[{[\]]|$)|$)/;

export function readerFor(head: string, report: Report, emit: Emit): Reader {
  if (JSON_START.test(head)) return jsonReader(report, emit);
  const lines = head.slice(0, HEAD_LENGTH).split("\n");
  if (head.length >= HEAD_LENGTH && lines.length > 1) lines.pop();
  const header = findHeader(lines);
  if (header) {
    skipTitle(lines, header, report);
    return new CsvReader(header, report, emit);
  }
  // Something stands before the JSON, and its reader will name that line.
  if (/^[ \t]*[[{]/m.test(head)) return jsonReader(report, emit);
  const first = lines.findIndex((line) => line.trim() !== "");
  const problem = `${quote(lines[first])} is neither a JSON event nor a CSV header, such as "type,id,account,amount"`;
  throw new Fault(first + 1, null, problem);
}
