import type { Alarm, BookSettings } from "@earmark/core";
import { payoutEventsIn, payoutStepsIn } from "@earmark/dispatcher-journal";
import { BadEntry, type Commit, type Journal } from "@earmark/journal";
import {
  avroEvents,
  eventToJson,
  InvalidEvent,
  outputToJson,
  type Rejection,
} from "@earmark/protocol";
import {
  avroNotes,
  avroStarts,
  eventIn,
  outputsOf,
  pairOutputs,
  requestsIn,
  type Step,
  settingsIn,
  stepsIn,
} from "@earmark/scheduler-journal";
import { acknowledgedIn } from "../acknowledgements.js";
import { inputsReadIn } from "../inputs-read.js";
import { sentByView, timeView } from "../lookups/format.js";
import { DEFAULT_LEDGER } from "../queries.js";
import type { AlarmView, PayoutStage, RejectionView } from "../views.js";
import {
  addAcknowledged,
  alarmKey,
  countNotices,
  needsAcknowledging,
  UNACKNOWLEDGED,
} from "./alarm-rows.js";
import { type IndexFile, sound } from "./file.js";
import { insert } from "./ledger-rows.js";
import { LedgerWriter } from "./ledger-writer.js";
import { followPayouts } from "./payout-writer.js";
import { longestRun, runFrom } from "./runs.js";
import type { Spot } from "./schema.js";

/** Ledgers and accounts kept in memory between transactions. Past this, all are read again. */
const MOST_CACHED = 200_000;
const EXCERPT_BYTES = 600;

type Notice = Pick<Alarm | Rejection, "type" | "ledger" | "id" | "at">;
type Origin = Spot & { readonly journal: string };

/** Adds commits to the index. Spent after a failure, and once another process has written. */
export class IndexWriter {
  readonly dataVersion: number;
  private readonly ledgers = new Map<string, LedgerWriter>();
  private readonly touched = new Set<LedgerWriter>();
  private alarmsInCommit = 0;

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
      this.alarmsInCommit = 0;
      try {
        if (journal.kind === "scheduler") this.addSteps(journal.name, commit);
        else if (journal.kind === "dispatcher") this.addPayouts(journal.name, commit);
        else addAcknowledged(this.file, acknowledgedIn(journal.name, commit));
      } catch (error) {
        if (!(error instanceof InvalidEvent)) throw error;
        throw new BadEntry(journal.name, commit.revision, error.message);
      }
    }
    for (const ledger of this.touched) ledger.flush();
    this.touched.clear();
    let cached = 0;
    for (const ledger of this.ledgers.values()) cached += 1 + ledger.lines.cached;
    if (cached > MOST_CACHED) this.ledgers.clear();
  }

  private addSteps(journal: string, { revision: entry, payload }: Commit): void {
    let settings: BookSettings | undefined;
    const steps = stepsIn(payload);
    for (const read of Object.entries(inputsReadIn(steps)))
      this.file.run("INSERT OR REPLACE INTO inputs VALUES (?, ?, ?)", journal, ...read);
    for (const [number, step] of steps.entries()) {
      if (step.origin === "start") {
        this.file.run("UPDATE heads SET start = ? WHERE journal = ?", step.input, journal);
        settings = settingsIn(avroStarts.decode(step.input));
      } else {
        settings ??= settingsIn(sound(this.file.start(journal)));
        const origin = { journal, entry, step: number };
        this.addStep(origin, step, settings);
        if (step.origin === "clock" && step.input.length > 0) this.addNote(origin, step);
      }
    }
  }

  private addNote({ journal, entry, step }: Origin, { input, time }: Step): void {
    const note = avroNotes.typeOf(input) === "ClockNote" ? avroNotes.decode(input) : null;
    if (note?.type !== "ClockNote" || note.byMs === 0) return;
    const { byMs } = note;
    const sql = "INSERT INTO clock_steps (journal, entry, step, at, byMs) VALUES (?, ?, ?, ?, ?)";
    this.file.run(sql, journal, entry, step, time + byMs, byMs);
  }

  private addStep(origin: Origin, recorded: Step, settings: BookSettings): void {
    const { journal, entry, step } = origin;
    const event = eventIn(recorded);
    const { sentBy } = recorded;
    const outputs = outputsOf(recorded, event);
    const concerned = new Set<LedgerWriter>();
    const writerOf = ({ ledger }: { ledger: string }): LedgerWriter => {
      const writer = this.ledger(ledger, journal);
      concerned.add(writer);
      return writer;
    };
    const requests = requestsIn(event);
    const paired = pairOutputs(requests, outputs);
    const longest =
      event?.type === "batch" ? longestRun(requests.length, recorded.input.length) : 0;
    for (let next = 0, answered = 0; next < paired.length; ) {
      const { output, request } = sound(paired[next]);
      const source = { entry, step, item: request && answered, request, sentBy };
      const run = runFrom(paired, next, longest);
      next += run.length || 1;
      if (request) answered += run.length || 1;
      switch (output.type) {
        case "Decision":
          if (run.length > 0) writerOf(output).approvals(run, source, settings);
          else writerOf(output).decision(output, source, settings);
          break;
        case "WithdrawalWaiting":
          writerOf(output).waiting(output, source, settings);
          break;
        case "HoldChanged":
          writerOf(output).holdChanged(output, source, event);
          break;
        case "SettlementRecorded":
          writerOf(output).settlementRecorded(output, source);
          break;
        case "BalancesChanged":
          writerOf(output).balancesChanged(output, settings);
          break;
        case "PayoutReturned":
          writerOf(output).payoutReturned(output, source);
          break;
        case "LimitChanged":
          writerOf(output).limitChanged(output, source);
          break;
        case "CapsAdjusted":
          writerOf(output).capsAdjusted(output, source);
          break;
        case "Alarm":
          if (output.halted !== undefined) writerOf(output).doubt(output, source);
          if (output.code === "cover_unknown") writerOf(output).coveredUnknown(sound(output.id));
          this.addNotice(origin, output, outputToJson(output));
          break;
        case "Rejection": {
          // A record that could be read as far as its id, and names no ledger, was meant for the default.
          const ledger = output.ledger ?? (output.id === null ? null : DEFAULT_LEDGER);
          const view = { ...rejectionView(output), ...sentByView(sentBy?.name) };
          this.addNotice(origin, { ...output, ledger }, view);
          break;
        }
        default:
          output.type satisfies "BalanceReported";
      }
    }
    for (const writer of concerned) writer.endCause();
  }

  private addPayouts(journal: string, commit: Commit): void {
    const [steps, events] = [payoutStepsIn(commit.payload), payoutEventsIn(commit)];
    followPayouts(this.file, journal, steps, events);
    for (const { ledger, id, at, stage, details, sentence } of events) {
      const view: PayoutStage = { at: timeView(at), stage, details, text: sentence };
      insert(this.file, "payouts", ledger, { id, at, view: JSON.stringify(view) });
    }
    for (const [step, { time: at, facts }] of steps.entries()) {
      for (const fact of facts) {
        if (fact.type !== "PayoutAlarm") continue;
        const { ledger, code, message, ids } = fact;
        const unset = { account: null, shortfall: null, settlementId: null, version: null };
        const about = { type: "Alarm", ledger, code, message, id: ids[0] ?? null } as const;
        const view: AlarmView = { ...about, ...unset, at: timeView(at) };
        // Under no id: each payout's explanation already tells of it.
        const notice = { ...about, ledger: ledger || null, id: null, at };
        this.addNotice({ journal, entry: commit.revision, step }, notice, view);
      }
    }
  }

  private addNotice(origin: Origin, { type, ledger, id, at }: Notice, view: object): void {
    const { file } = this;
    const { journal } = origin;
    const last = file.value<number>("SELECT noticedAt FROM heads WHERE journal = ?", journal) ?? 0;
    if (at !== last) file.run("UPDATE heads SET noticedAt = ? WHERE journal = ?", at, journal);
    if (at < last) {
      const later = "type IN ('Alarm', 'Rejection') AND rank > ? AND journal = ?";
      file.run(`UPDATE notices SET rank = ? WHERE ${later}`, at, at, journal);
    }
    const key =
      type === "Alarm" ? alarmKey(journal, origin.entry, this.alarmsInCommit++, at) : null;
    const isOpen = key !== null && needsAcknowledging(file, key, Object(view).code);
    insert(file, "notices", ledger, {
      type,
      id,
      at,
      rank: at,
      ...origin,
      view: JSON.stringify(view),
      key,
      open: Number(isOpen),
    });
    if (ledger === null) return;
    countNotices(file, ledger, type, 1);
    if (isOpen) countNotices(file, ledger, UNACKNOWLEDGED, 1);
  }

  private ledger(name: string, journal: string): LedgerWriter {
    const ledger = this.ledgers.get(name) ?? new LedgerWriter(this.file, name, journal);
    this.ledgers.set(name, ledger);
    this.touched.add(ledger);
    return ledger;
  }
}

function rejectionView(rejection: Rejection): RejectionView {
  const { type, ledger, id, code, message, origin, bytes, size, at, settlement } = rejection;
  const excerpt = textOf(bytes).slice(0, EXCERPT_BYTES).toWellFormed();
  const view = { type, ledger, id, code, message, origin, excerpt, size, at: timeView(at) };
  return { ...view, ...(settlement && { settlement }) };
}

/** An event in Avro is shown in its JSON form, and anything else as it came. */
function textOf(bytes: Buffer): string {
  try {
    return JSON.stringify(eventToJson(avroEvents.decode(bytes)));
  } catch {
    return bytes.toString("utf8", 0, EXCERPT_BYTES);
  }
}
