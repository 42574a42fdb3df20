import { quote } from "@earmark/protocol";
import { findHeader, skipTitle } from "./csv/header.js";
import { CsvReader } from "./csv/reader.js";
import { jsonReader } from "./json/reader.js";
import type { FileOptions } from "./options.js";
import type { Content, Reader } from "./reader.js";
import { Fault, type Report } from "./report.js";

/** How much text decides the format. A header must start within it. */
export const HEAD_LENGTH = 64 * 1024;

/** A title such as "[Draft] Payouts" is not JSON. */
const JSON_START = /^\s*(?:\{|\[\s*(?:[{[\]]|$)|$)/;

export function readerFor(
  head: string,
  report: Report,
  content: Content,
  options: FileOptions,
): Reader {
  if (JSON_START.test(head)) {
    if (options.decimals && head.trim() !== "")
      report.note(
        "decimals",
        null,
        "is JSON, whose amounts are minor units whatever --decimals says",
      );
    return jsonReader(report, content);
  }
  const lines = head.slice(0, HEAD_LENGTH).split("\n");
  if (head.length >= HEAD_LENGTH && lines.length > 1) lines.pop();
  const header = findHeader(lines, content.sheet);
  if (header) {
    skipTitle(lines, header, report, content.noun);
    return new CsvReader(header, report, content, options);
  }
  // Something stands before the JSON, and its reader will name that line.
  if (/^[ \t]*[[{]/m.test(head)) return jsonReader(report, content);
  const first = lines.findIndex((line) => line.trim() !== "");
  const problem = `${quote(lines[first])} is neither a JSON ${content.noun} nor a CSV header, such as "${content.sheet.example}"`;
  throw new Fault(first + 1, null, problem);
}
