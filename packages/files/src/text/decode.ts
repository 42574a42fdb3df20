import { quote } from "@earmark/protocol";
import { misconfigured } from "@earmark/runtime";
import iconv from "iconv-lite";
import { Fault, type Report } from "../report.js";
import { decoderFor } from "./decoders.js";
import { countLineEnds } from "./lines.js";
import { peek } from "./peek.js";
import { markedEncoding } from "./sniff.js";

const SNIFFED_BYTES = 4096;

export function checkEncoding(encoding: string): void {
  const message = `the encoding ${quote(encoding)} is unknown; use a name such as utf-8, windows-1251 or shift_jis`;
  if (!iconv.encodingExists(encoding)) misconfigured(message);
}

/** A file's text, without a byte-order mark and with "\n" for every line end. */
export async function* decodeText(
  bytes: AsyncIterable<Buffer>,
  encoding: string | null,
  report: Report,
): AsyncGenerator<string> {
  const { head, all } = await peek(bytes, SNIFFED_BYTES);
  const marked = markedEncoding(Buffer.concat(head).subarray(0, SNIFFED_BYTES));
  if (marked && encoding && iconv.getCodec(marked) !== iconv.getCodec(encoding as iconv.Encoding)) {
    report.note("encoding", null, `read as ${marked}, which its first bytes show it to be`);
  }
  const decode = decoderFor(marked ?? encoding);
  let line = 1;
  let isAtStart = true;
  let isAfterReturn = false;

  function tidy(piece: string): string {
    if (piece === "") return piece;
    const skip = (isAtStart && piece[0] === "\uFEFF") || (isAfterReturn && piece[0] === "\n");
    isAtStart = false;
    isAfterReturn = piece.endsWith("\r");
    const text = (skip ? piece.slice(1) : piece).replace(/\r\n?/g, "\n");
    const zero = text.indexOf("\0");
    if (zero >= 0) throw new Fault(line + countLineEnds(text, zero), null, "holds a NUL byte");
    line += countLineEnds(text);
    return text;
  }

  function next(piece: Buffer | null): string {
    const { text, problem, guess } = decode(piece);
    if (guess) {
      const before = tidy(text.slice(0, guess.at));
      const note = `is not UTF-8, so the file was read as Windows-1252, which gives ${guess.word}; if that is wrong, use --encoding`;
      report.note("encoding", line, note);
      return before + tidy(text.slice(guess.at));
    }
    const tidied = tidy(text);
    if (problem) throw new Fault(line, null, problem);
    return tidied;
  }

  for await (const piece of all) yield next(piece);
  yield next(null);
}
