// A row of `lines` has an account's line, and in `later` the next few of the same role. Each of those is
// DISTANCE:RESERVED, from the row's place, and then :SETTLED unless that is the row's.

import { stored } from "./file.js";

export interface Position {
  readonly settled: bigint;
  readonly reserved: bigint;
}

export interface Line extends Position {
  readonly place: number;
}

export interface LineRow {
  readonly place: number;
  readonly settled: string;
  readonly reserved: string;
  readonly later: string;
}

export function laterText(distance: number, reserved: string, settled: string | null): string {
  return settled === null ? `,${distance}:${reserved}` : `,${distance}:${reserved}:${settled}`;
}

/** The empty text before the first comma stands for the row's own line. */
function lineIn(row: LineRow, text: string): Line {
  const [distance, reserved = row.reserved, settled = row.settled] = text.split(":");
  const place = row.place + Number(distance);
  return stored(() => ({ place, settled: BigInt(settled), reserved: BigInt(reserved) }));
}

export function linesIn(row: LineRow): Line[] {
  return row.later.split(",").map((text) => lineIn(row, text));
}

function lastTextIn(later: string, distance: number): string {
  for (let end = later.length; end > 0; ) {
    const comma = later.lastIndexOf(",", end - 1);
    const text = later.slice(comma + 1, end);
    if (Number.parseInt(text, 10) <= distance) return text;
    end = comma;
  }
  return "";
}

/** The last line up to and including `place`, among rows that begin by then. */
export function lastLineIn(rows: readonly LineRow[], place: number): Line | null {
  let last: Line | null = null;
  for (const row of rows) {
    const line = lineIn(row, lastTextIn(row.later, place - row.place));
    if (!last || line.place > last.place) last = line;
  }
  return last;
}
