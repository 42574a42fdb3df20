import { randomUUID } from "node:crypto";
import { Bookmark, type Journal } from "@earmark/journal";
import { EarmarkError } from "@earmark/runtime";
import { shortName } from "../turns.js";
import type { Cursor } from "./assembler.js";

/** The ledger has all that came before `cursor`. */
export interface Progress {
  readonly cursor: Cursor;
  /** Of the last settlement, and when its END was published. */
  readonly version: number;
  readonly time: number;
}

export type State =
  | ({ readonly state: "following" } & Progress)
  | { readonly state: "loading" }
  | { readonly state: "reloading" }
  | { readonly state: "broken"; readonly why: string };

/** `asked` has the flags that decide what the settlements are. */
type Standing = State & { readonly asked: string };

/** How a ledger's follower stands, in a stream beside the scheduler's journal. Whoever wrote last may send. */
export class Standings {
  private readonly bookmark: Bookmark<Standing & { writer: string }>;
  /** So that two copies never write the same bytes, which would fence neither. */
  private readonly writer = randomUUID();

  constructor(
    journal: Journal,
    ledger: string,
    readonly asked: string,
  ) {
    this.bookmark = new Bookmark(journal.beside(shortName(ledger)));
  }

  load(): Promise<Standing | null> {
    return this.bookmark.load();
  }

  save(state: State): Promise<void> {
    return this.bookmark.save({ ...state, asked: this.asked, writer: this.writer });
  }

  async checkOurs(): Promise<void> {
    if (await this.bookmark.hasMoved())
      throw new EarmarkError("fenced", "another follower has the ledger");
  }
}
