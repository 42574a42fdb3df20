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
  readonly later: string | null;
}

/** Adds a line to a row's `later`: how many places it is after the row, and what is reserved then. */
export function withLater(later: string | null, distance: number, reserved: bigint): string {
  return later === null ? `${distance}:${reserved}` : `${later},${distance}:${reserved}`;
}

function laterLine(first: Line, text: string): Line {
  const reserved = BigInt(text.slice(text.indexOf(":") + 1));
  return { place: first.place + Number.parseInt(text, 10), settled: first.settled, reserved };
}

function firstLine({ place, settled, reserved }: LineRow): Line {
  return { place, settled: BigInt(settled), reserved: BigInt(reserved) };
}

export function linesIn(row: LineRow): Line[] {
  return stored(() => {
    const first = firstLine(row);
    return [first, ...(row.later?.split(",").map((text) => laterLine(first, text)) ?? [])];
  });
}

/** Of a row that begins at or before `place`. */
export function lastLineIn(row: LineRow, place: number): Line {
  return stored(() => {
    const first = firstLine(row);
    const isInTime = (text: string): boolean => row.place + Number.parseInt(text, 10) <= place;
    const last = row.later?.split(",").findLast(isInTime);
    return last ? laterLine(first, last) : first;
  });
}
