import { present } from "@earmark/core";
import { minorUnits, quote } from "@earmark/protocol";
import type { FileOptions } from "../options.js";
import { Fault, type Report } from "../report.js";
import type { Column } from "./columns.js";
import { type Mark, type Reading, readingsOf } from "./numerals.js";

export const WHOLE = /^[+-]?\d+$/;

const MARKS = { point: ".", comma: "," } as const;
const NAMES = { ".": "point", ",": "comma" } as const;

interface Place {
  readonly line: number;
  readonly column: Column;
}

/** How one file writes its amounts: in which unit, and with which decimal mark. */
export class Notation {
  readonly decimals: number | undefined;
  private readonly given: Mark | undefined;
  /** The first line that shows each mark to be the decimal one. */
  private readonly shown = new Map<Mark, number>();
  /** The first line whose amount was read by what another showed. */
  private leaning: number | undefined;

  constructor(
    { decimals, decimalMark }: FileOptions,
    private readonly delimiter: string,
    private readonly report: Report,
  ) {
    this.decimals = decimals;
    this.given = decimalMark && MARKS[decimalMark];
  }

  get isKnown(): boolean {
    return this.given !== undefined || this.shown.size > 0;
  }

  /** Learns what a cell shows of the mark, and tells whether it depends on that. */
  isAmbiguous(cell: string, line: number): boolean {
    if (WHOLE.test(cell)) return false;
    const [first, second] = readingsOf(cell);
    if (first?.mark && !second && !this.shown.has(first.mark)) this.shown.set(first.mark, line);
    return second !== undefined;
  }

  /** In minor units. Null if it is no number; a `Fault` if it is one that must not be guessed at. */
  read(cell: string, place: Place): string | null {
    const { decimals } = this;
    if (!decimals && WHOLE.test(cell)) return cell;
    const readings = readingsOf(cell);
    if (readings.length === 0) return null;
    const refuse = (problem: string): never => {
      throw new Fault(place.line, place.column, `${quote(cell)} ${problem}`);
    };
    const { plain } = this.choose(readings, cell, place.line, refuse);
    // A data frame writes 12 as 12.0, but 12.00 is how a currency's major unit is written.
    if (decimals === undefined && /\.(?!0$)/.test(plain)) {
      refuse(
        "has decimals; give --decimals N if amounts are in major units, or --decimals 0 if they are in minor ones",
      );
    }
    const amount = minorUnits(plain, decimals ?? 0);
    return String(
      amount ?? refuse(`has more decimals than the ${decimals} that --decimals allows`),
    );
  }

  private choose(
    readings: Reading[],
    cell: string,
    line: number,
    refuse: (problem: string) => never,
  ): Reading {
    const { given, shown, leaning } = this;
    const by = (mark: Mark) => readings.find((each) => (each.mark ?? mark) === mark);
    if (given) return by(given) ?? refuse(`does not go with --decimal-mark ${NAMES[given]}`);
    const [first, second] = readings;
    if (!second) {
      if (leaning && first?.mark && shown.size > 1 && first.mark !== [...shown.keys()][0])
        refuse(`has another decimal mark than line ${leaning} was read with; use one throughout`);
      return present(first);
    }
    const [evidence, contrary] = shown;
    // With three decimals or more, this is how we print amounts ourselves.
    const isOurs = (this.decimals ?? 0) >= 3 && this.delimiter === "," && cell.includes(".");
    if (contrary || !(evidence || isOurs)) {
      const excess = this.decimals && this.decimals < 3 ? ", which would be too many" : "";
      refuse(
        `is ambiguous: the mark may set off thousands or decimals${excess}; write digits only, or give --decimal-mark point or comma`,
      );
    }
    const [mark, because] = evidence ?? [".", null];
    if (!evidence) shown.set(mark, line);
    this.leaning ??= line;
    const reading = present(by(mark));
    const why = because ? `line ${because} shows` : "--decimals suggests";
    const note = `${quote(cell)} was read as ${reading.plain}, since ${why} that the decimal mark is a ${NAMES[mark]}`;
    this.report.note("decimal mark", line, note);
    return reading;
  }
}
