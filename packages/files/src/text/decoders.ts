import { isAscii, isUtf8 } from "node:buffer";
import { quote } from "@earmark/protocol";
import iconv from "iconv-lite";

export interface Decoded {
  /** With a `problem`, only what comes before it. */
  readonly text: string;
  readonly problem?: string;
  /** The first text that a guessed code page was needed for, and its offset. */
  readonly guess?: { readonly at: number; readonly word: string };
}

/** Takes the next bytes, or null at the end. */
export type Decoder = (bytes: Buffer | null) => Decoded;

const ADVICE = "save the file as UTF-8, or name its encoding, as in --encoding windows-1251";
const MIXED = "the file mixes UTF-8 with another encoding; type this text again and save as UTF-8";
const LONGEST_CARRIED_BYTES = 1024;

// These match bytes, read as Latin-1.
const HIGH_RUN = /[\x80-\xff]+/g;
/** Pairs that are likely in UTF-8, and not in Western text as `ß“` is. */
const LIKELY_UTF8 = /^[\xc2-\xc5\xcc\xce-\xd1\xd7-\xd9\xe0-\xf4]/;
/** Other scripts come in long runs, use bytes that 1252 lacks, or put its symbols inside words. */
const NOT_WESTERN =
  /[\x80-\x9f\xa1-\xff]{3}|[\x81\x83\x8d\x8f\x90\x9d]|[a-z][\xa1-\xac\xaf\xb1\xb3\xb9\xbc-\xbf][a-z\xc0-\xff]/i;

export function decoderFor(encoding: string | null): Decoder {
  if (encoding === null) return inWholeRuns(guessing());
  if (/^utf-?8$/i.test(encoding)) return inWholeRuns((bytes) => utf8(bytes, "is not valid UTF-8"));
  return named(encoding);
}

function named(encoding: string): Decoder {
  const decoder = iconv.getDecoder(encoding as iconv.Encoding);
  const unitBytes = Number(/^utf-?(16|32)/i.exec(encoding)?.[1] ?? 8) / 8;
  // In UTF-16 a replacement character is the file's own; elsewhere it stands for a bad byte.
  const invalid = unitBytes === 1 ? /[\uFFFD\p{Cs}]/u : /\p{Cs}/u;
  let length = 0;
  let carried = "";
  return (bytes) => {
    length += bytes?.length ?? 0;
    const decoded = carried + ((bytes ? decoder.write(bytes) : decoder.end()) ?? "");
    // The decoder may stop between the halves of a surrogate pair, which the CSV parser would spoil.
    carried = bytes && /[\uD800-\uDBFF]/.test(decoded.slice(-1)) ? decoded.slice(-1) : "";
    const text = decoded.slice(0, decoded.length - carried.length);
    if (!bytes && length % unitBytes !== 0) return { text, problem: "ends within a character" };
    const bad = text.search(invalid);
    return bad < 0 ? { text } : { text: text.slice(0, bad), problem: `is not valid ${encoding}` };
  };
}

/** Holds back bytes above ASCII at the end of a piece, so that each run of them is judged whole. */
function inWholeRuns(decode: (bytes: Buffer) => Decoded): Decoder {
  let carried: Buffer = Buffer.alloc(0);
  return (next) => {
    if (!next) return decode(carried);
    const bytes = carried.length > 0 ? Buffer.concat([carried, next]) : next;
    let end = bytes.findLastIndex((byte) => byte < 0x80) + 1;
    if (bytes.length - end > LONGEST_CARRIED_BYTES) {
      const lastLead = bytes.subarray(-4).findLastIndex((byte) => byte >= 0xc0);
      end = lastLead < 0 ? bytes.length : bytes.length - 4 + lastLead;
    }
    carried = bytes.subarray(end);
    return decode(bytes.subarray(0, end));
  };
}

function isUtf8Run(run: string): boolean {
  return isUtf8(Buffer.from(run, "latin1"));
}

function utf8(bytes: Buffer, problem: string): Decoded {
  if (isUtf8(bytes)) return { text: bytes.toString() };
  const bad = [...bytes.toString("latin1").matchAll(HIGH_RUN)].find(([run]) => !isUtf8Run(run));
  return { text: bytes.toString("utf8", 0, bad?.index), problem };
}

/** The first bytes above ASCII decide between UTF-8 and Windows-1252; the rest must agree. */
function guessing(): (bytes: Buffer) => Decoded {
  let isUnicode: boolean | null = null;
  return (bytes) => {
    if (isAscii(bytes)) return { text: bytes.toString("latin1") };
    if (isUnicode) return utf8(bytes, MIXED);
    const raw = bytes.toString("latin1");
    const runs = [...raw.matchAll(HIGH_RUN)];
    const unicodeRun = runs.find(([run]) => LIKELY_UTF8.test(run) && isUtf8Run(run));
    const isFirst = isUnicode === null;
    isUnicode ??= isUtf8(bytes) || unicodeRun !== undefined;
    if (isUnicode) return utf8(bytes, MIXED);

    // One byte is one character here, so offsets carry over.
    const text = iconv.decode(bytes, "windows-1252");
    if (unicodeRun) return { text: text.slice(0, unicodeRun.index), problem: MIXED };
    const foreign = raw.search(NOT_WESTERN);
    if (foreign >= 0) {
      const problem = `is not UTF-8, and as Windows-1252 it would read ${wordAt(text, foreign)}; ${ADVICE}`;
      return { text: text.slice(0, foreign), problem };
    }
    const at = runs[0]?.index ?? 0;
    return isFirst ? { text, guess: { at, word: wordAt(text, at) } } : { text };
  };
}

function wordAt(text: string, at: number): string {
  const before = /[^\s",;|]*$/.exec(text.slice(Math.max(0, at - 20), at))?.[0] ?? "";
  const after = /^.[^\s",;|]*/.exec(text.slice(at, at + 20))?.[0] ?? "";
  return quote(before + after);
}
