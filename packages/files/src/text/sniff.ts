import { Fault } from "../report.js";

const SAVE_AS = 'save the sheet as "CSV UTF-8"';

const BINARY_SIGNATURES = [
  ["504b0304", `a workbook (.xlsx, .ods, .numbers) or a zip archive; ${SAVE_AS}`],
  ["d0cf11e0", `an Excel workbook (.xls); ${SAVE_AS}`],
  ["1f8b", 'compressed with gzip; unpack it, or pipe zcat into "-"'],
  ["4f626a01", "an Avro container, such as an exported log, which verify and import read"],
  ["255044462d", "a PDF document"],
  ["7b5c727466", "rich text (.rtf); save it as plain text"],
] as const;

/** UTF-32 comes first, as its mark begins with that of UTF-16. */
const BYTE_ORDER_MARKS = [
  ["fffe0000", "utf-32le"],
  ["0000feff", "utf-32be"],
  ["efbbbf", "utf-8"],
  ["fffe", "utf-16le"],
  ["feff", "utf-16be"],
] as const;

/** The encoding that a file's first bytes give away, if any. Refuses what is not text. */
export function markedEncoding(head: Buffer): string | null {
  const start = head.toString("hex", 0, 8);
  for (const [signature, what] of BINARY_SIGNATURES) {
    if (start.startsWith(signature)) throw new Fault(null, null, `is ${what}`);
  }
  for (const [mark, encoding] of BYTE_ORDER_MARKS) if (start.startsWith(mark)) return encoding;

  // Without a mark, UTF-16 shows in the zero half of each ASCII character.
  const zerosAt = (parity: number): number =>
    head.filter((byte, index) => byte === 0 && index % 2 === parity).length;
  const [even, odd] = [zerosAt(0), zerosAt(1)];
  if (odd > head.length / 8 && odd > even * 8) return "utf-16le";
  if (even > head.length / 8 && even > odd * 8) return "utf-16be";
  if (head.filter((byte) => byte < 9).length > Math.max(1, head.length / 64)) {
    throw new Fault(null, null, "is binary, not text; expected JSON Lines, a JSON array or CSV");
  }
  return null;
}
