import type { Alarm, LedgerEvent } from "@earmark/core";
import { payoutEventsIn, payoutStepsIn } from "@earmark/dispatcher-journal";
import { BadEntry, type Commit, type Journal } from "@earmark/journal";
import {
  avroEvents,
  avroOutputs,
  eventToJson,
  InvalidEvent,
  outputToJson,
  type Rejection,
} from "@earmark/protocol";
import { avroStarts, type Step, stepsIn } from "@earmark/scheduler-journal";
import { requestsIn } from "../requests.js";
import type { AlarmView, PayoutStage, RejectionView } from "../views.js";
import type { IndexFile } from "./file.js";
import { LedgerWriter } from "./ledger-writer.js";
import { turnOf } from "./schema.js";

/** Ledgers and accounts kept in memory between transactions. Past this, all are read again. */
const MOST_CACHED = 200_000;
const EXCERPT_BYTES = 600;

/** Adds commits to the index. Spent after a failure, and once another process has written. */
export class IndexWriter {
  readonly dataVersion: number;
  private readonly ledgers = new Map<string, LedgerWriter>();
  private readonly touched = new Set<LedgerWriter>();

  constructor(readonly file: IndexFile) {
    this.dataVersion = file.dataVersion;
  }

  /** Within a write transaction, whose stored head is just before the first commit. */
  add(journal: Journal, commits: readonly Commit[]): void {
    for (const commit of commits) {
      const { revision, hash } = commit.head;
      this.file.run(
        `INSERT INTO heads (journal, revision, hash) VALUES (?, ?, ?)
         ON CONFLICT DO UPDATE SET revision = excluded.revision, hash = excluded.hash`,
        journal.name,
        revision,
        hash,
      );
      try {
        if (journal.kind === "scheduler") this.addSteps(journal.name, commit);
        else this.addPayouts(commit);
      } catch (error) {
        if (!(error instanceof InvalidEvent)) throw error;
        throw new BadEntry(journal.name, commit.revision, error.message);
      }
    }
    for (const ledger of this.touched) ledger.saveTotals();
    this.touched.clear();
    let cached = 0;
    for (const ledger of this.ledgers.values()) cached += 1 + ledger.positions.size;
    if (cached > MOST_CACHED) this.ledgers.clear();
  }

  private addSteps(journal: string, commit: Commit): void {
    for (const [number, step] of stepsIn(commit.payload).entries()) {
      if (step.origin === "start") this.addTurn(journal, step);
      else if (step.outputs.length > 0) this.addStep(journal, commit.revision, number, step);
    }
  }

  private addPayouts(commit: Commit): void {
    for (const { ledger, id, at, stage, details, sentence } of payoutEventsIn(commit)) {
      const view: PayoutStage = { at: new Date(at).toISOString(), stage, details, text: sentence };
      this.file.run(
        "INSERT INTO payouts VALUES (?, ?, ?, ?)",
        ledger,
        id,
        at,
        JSON.stringify(view),
      );
    }
    for (const { time, facts } of payoutStepsIn(commit.payload)) {
      for (const fact of facts) {
        if (fact.type !== "PayoutAlarm") continue;
        const { ledger, code, message, ids } = fact;
        const at = new Date(time).toISOString();
        const unset = { account: null, shortfall: null, settlementId: null, version: null };
        const view: AlarmView = {
          type: "Alarm",
          ledger,
          code,
          message,
          id: ids[0] ?? null,
          ...unset,
          at,
        };
        // Under no id: each payout's explanation already tells of it.
        this.storeNotice("Alarm", ledger, null, time, view);
      }
    }
  }

  private addTurn(journal: string, { input }: Step): void {
    const turn = turnOf(avroStarts.decode(input));
    this.file.run("UPDATE heads SET turn = ? WHERE journal = ?", JSON.stringify(turn), journal);
  }

  private addStep(journal: string, entry: number, step: number, { input, outputs }: Step): void {
    // What a settlement did is all in its facts.
    const event: LedgerEvent | null =
      input.length > 0 && avroEvents.typeOf(input) !== "settlement"
        ? avroEvents.decode(input)
        : null;
    const requests = requestsIn(event);
    let settling: LedgerWriter | undefined;
    for (const [index, bytes] of outputs.entries()) {
      const output = avroOutputs.decode(bytes);
      if (output.type === "BalanceReported") continue;
      if (output.type === "Alarm" || output.type === "Rejection") {
        this.addNotice(output);
        continue;
      }
      const item = index - (outputs.length - requests.length);
      const request = item < 0 ? undefined : requests[item];
      const source = { entry, step, item: request ? item : null, request, event, bytes };
      const ledger = this.ledger(output.ledger, journal);
      if (output.type === "Decision") ledger.decision(output, source);
      else if (output.type === "WithdrawalWaiting") ledger.waiting(output, source);
      else if (output.type === "HoldChanged") ledger.holdChanged(output, source);
      else if (output.type === "BalancesChanged") ledger.balancesChanged(output);
      else {
        ledger.settlementRecorded(output, source);
        settling = ledger;
      }
    }
    settling?.endSettlement();
  }

  private addNotice(notice: Alarm | Rejection): void {
    const { type, id, at } = notice;
    // A record that could be read as far as its id, and names no ledger, was meant for the default.
    const ledger = notice.ledger ?? (id === null ? null : "main");
    this.storeNotice(
      type,
      ledger,
      id,
      at,
      type === "Alarm" ? outputToJson(notice) : rejectionView(notice),
    );
  }

  private storeNotice(
    type: string,
    ledger: string | null,
    id: string | null,
    at: number,
    view: object,
  ): void {
    this.file.run(
      "INSERT INTO notices VALUES (?, ?, ?, ?, ?)",
      type,
      ledger,
      id,
      at,
      JSON.stringify(view),
    );
    if (ledger === null) return;
    const count =
      "INSERT INTO notice_counts VALUES (?, ?, 1) ON CONFLICT DO UPDATE SET count = count + 1";
    this.file.run(count, ledger, type);
  }

  private ledger(name: string, journal: string): LedgerWriter {
    let ledger = this.ledgers.get(name);
    if (!ledger) {
      ledger = new LedgerWriter(this.file, name, journal);
      this.ledgers.set(name, ledger);
    }
    this.touched.add(ledger);
    return ledger;
  }
}

function rejectionView(rejection: Rejection): RejectionView {
  const { type, ledger, id, code, message, origin, bytes, size, at } = rejection;
  const excerpt = textOf(bytes).slice(0, EXCERPT_BYTES).toWellFormed();
  return { type, ledger, id, code, message, origin, excerpt, size, at: new Date(at).toISOString() };
}

/** An event in Avro is shown in its JSON form, and anything else as it came. */
function textOf(bytes: Buffer): string {
  try {
    return JSON.stringify(eventToJson(avroEvents.decode(bytes)));
  } catch {
    return bytes.toString("utf8", 0, EXCERPT_BYTES);
  }
}
