import type { Row } from "./csv/cells.js";
import type { Sheet } from "./csv/columns.js";

/** Takes text in pieces cut anywhere, with "\n" for every line end. */
export interface Reader {
  write(text: string): void | Promise<void>;
  end(): void | Promise<void>;
}

/** What a kind of file holds. A reader hands it each object of JSON, or each row of CSV. */
export interface Content {
  /** For messages, after "an". */
  readonly noun: string;
  readonly sheet: Sheet;
  /** Throws `InvalidEvent` or `Fault`. */
  addJson(value: object, line: number): void;
  /** Throws `Fault`. */
  addRow(row: Row): void;
  endRows?(): void;
  /** Called between pieces of text. */
  pause?(): Promise<void>;
}
