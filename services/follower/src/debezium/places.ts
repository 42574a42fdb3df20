import { BrokenFeed } from "../feed.js";
import { type Fields, textOf } from "./envelope.js";

/** Where something is in the source's log, as text that sorts in the log's order. */
export type Place = string;

const place = (...parts: (string | null | undefined)[]): Place | null =>
  parts.every(Boolean) ? parts.map((part) => part?.padStart(24, "0")).join() : null;

const inBinlog = ({ file, pos, row }: Fields): Place | null =>
  place(/\d+$/.exec(String(file))?.[0], textOf(pos), textOf(row));

/** Each gives a place that is the same or higher for any change that was committed later. */
const CONNECTORS = new Map<unknown, (source: Fields) => Place | null>([
  ["mysql", inBinlog],
  ["mariadb", inBinlog],
  ["sqlserver", (source) => place(textOf(source.commit_lsn))],
  ["oracle", (source) => place(textOf(source.commit_scn))],
  // Its `lsn` is where the row was written, and not in the order of commits. See `transactionOf`.
  ["postgresql", () => null],
]);

export function placeOfChange(source: Fields): Place | null {
  const read = CONNECTORS.get(source.connector);
  if (read) return read(source);
  throw new BrokenFeed(
    `it is from the connector ${JSON.stringify(source.connector)}, and not one of ${[...CONNECTORS.keys()].join(", ")}`,
  );
}

/** For PostgreSQL each event's id ends in its own place, which for an END is the commit's. */
export function transactionOf(text: string): { id: string; place: Place | null } {
  const [, id = text, lsn] = /^(\d+):(\d+)$/.exec(text) ?? [];
  return { id, place: place(lsn) };
}
