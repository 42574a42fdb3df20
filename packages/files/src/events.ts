import { EVENT_SCHEMAS, eventFrom } from "@earmark/protocol";
import type { Row } from "./csv/cells.js";
import { EVENT_SHEET } from "./csv/columns.js";
import { Draft, identityOf } from "./csv/draft.js";
import type { Content } from "./reader.js";
import type { Report } from "./report.js";
import type { Spool } from "./spool.js";
import { keyword } from "./text/keyword.js";

const isType = (word: string): boolean => Object.hasOwn(EVENT_SCHEMAS, word);

/** Checks a file's events into a spool. In CSV, it gathers adjacent rows into one. */
export class Events implements Content {
  readonly noun = "event";
  readonly sheet = EVENT_SHEET;
  private draft: Draft | null = null;
  private lastSettlement: Draft | null = null;

  constructor(
    private readonly report: Report,
    private readonly spool: Spool,
  ) {}

  addJson(event: { type?: unknown }): void {
    const { type } = event;
    if (typeof type === "string" && !isType(type) && isType(keyword(type)))
      event.type = keyword(type);
    this.spool.add(eventFrom(event));
  }

  addRow(row: Row): void {
    const identity = identityOf(row);
    if (!this.draft?.is(identity)) this.endRows();
    this.draft ??= new Draft(identity, row.line);
    try {
      this.draft.add(row);
    } catch (error) {
      this.draft.isSpoiled = true;
      throw error;
    }
  }

  endRows(): void {
    const { draft } = this;
    this.draft = null;
    if (!draft || draft.isSpoiled) return;
    try {
      this.spool.add(draft.finish(this.report));
      if (draft.identity.version !== undefined) this.noteSplit(draft);
    } catch (error) {
      this.report.caught(error);
    }
  }

  pause(): Promise<void> {
    return this.spool.spill();
  }

  /** A ledger applies each version once, so the later rows would change no balance. */
  private noteSplit(draft: Draft): void {
    const last = this.lastSettlement;
    this.lastSettlement = draft;
    const { ledger, version } = draft.identity;
    if (last?.identity.ledger !== ledger || last.identity.version !== version) return;
    const note = `starts a second settlement of version ${version}, and only the one on line ${last.line} can apply. To make them one, put their rows together under one id`;
    this.report.note("split settlement", draft.line, note);
  }
}
