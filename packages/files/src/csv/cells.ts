import { quote } from "@earmark/protocol";
import { Fault, type Report } from "../report.js";
import type { Column } from "./columns.js";
import { type Notation, WHOLE } from "./notation.js";

/** A spreadsheet always writes the plus, so an id such as `12e45` is not taken for this. */
const ROUNDED_NAME = /^\d(?:[.,]\d+)?E\+\d+$/i;
const SPREADSHEET_ERROR =
  /^(?:#N\/A|#NAME\?|#(?:REF|VALUE|DIV\/0|NUM|NULL|SPILL|CALC|ERROR)!|#{3,})$/;
/** A spreadsheet keeps 15 digits of a number, and writes zeros for the rest. */
const CUT_TO_15_DIGITS = /^[+-]?[1-9]\d{12}(?!00)\d\d0+$/;
const LOOKS_CUT = "ends in zeros after 15 digits, as when a spreadsheet has rounded it";
const PLAIN_NAME = /^[a-z][\w.:@/-]*$/i;
const SPLIT_ACCENTS = "has accents as separate characters, so differs from its usual form";
const AS_TEXT = "format the column as text and enter the value again";

type Verdicts = readonly (readonly [RegExp, string])[];

const verdictOn = (text: string, verdicts: Verdicts): string | undefined =>
  verdicts.find(([pattern]) => pattern.test(text))?.[1];

const SPOILED_NUMBERS: Verdicts = [
  [/^[+-]?[\d.,]+e[+-]?\d+$/i, `is in scientific notation, which may have lost digits; ${AS_TEXT}`],
  [SPREADSHEET_ERROR, "is a spreadsheet's error, not a number"],
];

const AMOUNT_PROBLEMS: Verdicts = [
  ...SPOILED_NUMBERS,
  [/^[+−-]?\d[\d.,'’\s]*$/, "is not a number: its marks set off neither thousands nor decimals"],
  [/\p{Sc}/u, "has a currency's sign; write the number alone"],
];

const INTEGER_PROBLEMS: Verdicts = [
  ...SPOILED_NUMBERS,
  [
    /^[+-]?\d{1,3}[.,]\d{3}$/,
    "is ambiguous: the mark may set off thousands or decimals; write digits only",
  ],
  [
    /^[+-]?\d{1,3}(?:[.,'’\s]\d{2,3})*[.,'’\s]\d{3}$/,
    "has thousands separators; write digits only",
  ],
  [/^[+-]?[\d.,'’\s]*[.,]\d+$/, "has decimals; write a whole number"],
];

const NAME_PROBLEMS: Verdicts = [
  [ROUNDED_NAME, `is a number that a spreadsheet has rounded; ${AS_TEXT}`],
  [SPREADSHEET_ERROR, "is a spreadsheet's error, not a name"],
  [/^\?[?\s]+$/, 'has lost its letters; save the sheet as "CSV UTF-8"'],
];

const NAME_DOUBTS: Verdicts = [
  [CUT_TO_15_DIGITS, LOOKS_CUT],
  [
    /^\d{1,2}-(?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)(?:-\d+)?$|^\d{1,2}\/\d{1,2}\/\d{4}$/,
    "looks like a name that a spreadsheet has turned into a date",
  ],
  [/\?\?|\uFFFD/, "looks as if letters were lost in saving"],
  [/^\s|\s$|[\p{Cc}\u00A0\u200B\uFEFF]/u, "has spaces or invisible characters that count"],
];

/** One row's cells that are not empty. Its readers throw a `Fault` rather than guess. */
export class Row {
  readonly cells = new Map<Column, string>();
  /** Those that have been read. */
  readonly amounts: [Column, string][] = [];

  constructor(
    readonly line: number,
    private readonly report: Report,
    private readonly notation: Notation,
  ) {}

  refuse(column: Column, problem: string): never {
    throw new Fault(this.line, column, problem);
  }

  name(column: Column): string | undefined {
    const text = this.cells.get(column);
    return text === undefined ? text : this.checkName(column, text);
  }

  /** Names set apart by commas, semicolons or line breaks; or a JSON list, for any name at all. */
  names(column: Column): unknown[] | undefined {
    const text = this.cells.get(column);
    if (text === undefined) return text;
    if (text.startsWith("[")) {
      try {
        return JSON.parse(text);
      } catch {
        this.refuse(column, `${quote(text)} is not a JSON list, such as ["h1","h2"]`);
      }
    }
    this.checkName(column, text.replaceAll("\n", ","));
    const names = text.split(/[,;\n]/).map((name) => name.trim());
    const spaced = names.find((name) => name.includes(" "));
    if (spaced) this.doubt(column, spaced, "is one id; put commas between several");
    return names.filter(Boolean).map((name) => this.checkName(column, name));
  }

  /** Minor units in digits, or `all`. They stay text, so that the one validation judges their range. */
  amount(column: Column): string | undefined {
    const text = this.cells.get(column)?.trim();
    if (text === undefined) return text;
    const amount = this.notation.read(text, { line: this.line, column });
    if (amount === null)
      return text.toLowerCase() === "all"
        ? "all"
        : this.refuseNumber(column, text, AMOUNT_PROBLEMS);
    if (text.length > 15 && CUT_TO_15_DIGITS.test(text.replace(/^−|\.0$|[\s,'’]/g, "")))
      this.doubt(column, text, LOOKS_CUT);
    this.amounts.push([column, amount]);
    return amount;
  }

  integer(column: Column): number | undefined {
    // Data frames write 12 as 12.0 in a column with gaps.
    const text = this.cells.get(column)?.trim().replace(/\.0$/, "");
    if (text === undefined) return text;
    if (!WHOLE.test(text)) this.refuseNumber(column, text, INTEGER_PROBLEMS);
    const value = Number(text);
    if (!Number.isSafeInteger(value)) this.refuse(column, `${quote(text)} is beyond 2^53`);
    return value;
  }

  private checkName(column: Column, text: string): string {
    if (PLAIN_NAME.test(text)) return text;
    const problem = verdictOn(text, NAME_PROBLEMS);
    if (problem) this.refuse(column, `${quote(text)} ${problem}`);
    const doubt = verdictOn(text, NAME_DOUBTS) ?? (text !== text.normalize() && SPLIT_ACCENTS);
    if (doubt) this.doubt(column, text, doubt);
    return text;
  }

  private refuseNumber(column: Column, text: string, problems: Verdicts): never {
    const cause = verdictOn(text.slice(0, 200), problems);
    const isMajor = problems === AMOUNT_PROBLEMS && this.notation.decimals;
    const otherwise = isMajor ? "is not a number" : "is not a whole number; write digits only";
    this.refuse(column, `${quote(text)} ${cause ?? otherwise}`);
  }

  private doubt(column: Column, text: string, doubt: string): void {
    const note = `${column} ${quote(text)} was taken as written, but ${doubt}`;
    this.report.note(`${column} ${doubt}`, this.line, note);
  }
}
