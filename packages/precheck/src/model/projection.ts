import {
  type Alarm,
  type BookSettings,
  DEFAULT_SETTINGS,
  type Decision,
  foretoldBy,
  foretoldOnlyFor,
  type HoldChanged,
  keepsQueues,
  type LedgerEvent,
  type LimitChanged,
  present,
  prevails,
  RULES_VERSION,
  steadyTime,
  unreachable,
  type Withdrawal,
  wasFreed,
} from "@earmark/core";
import type { Commit } from "@earmark/journal";
import {
  avroNotes,
  avroStarts,
  eventIn,
  NO_OFFSET,
  outputsOf,
  type Paired,
  pairOutputs,
  requestsIn,
  type Step,
  settingsIn,
  stepsIn,
} from "@earmark/scheduler-journal";
import { digestOf, keyOf, ledgerKey, NOT_A_CHARGE, tokenKey } from "../keys.js";
import { Blocks, wantNotes } from "./blocks.js";
import { countId, dropForgotten, followWindow, NO_IDS } from "./forgetting.js";
import { Limits, wantLimitNotes } from "./limits.js";
import {
  type AccountChange,
  type Changes,
  type KnownId,
  type Place,
  type Recalled,
  stored,
  type Wanted,
} from "./port.js";

type Writable<T> = { -readonly [Field in keyof T]: T[Field] };

const NO_TOPIC = { topic: "", next: 0 };
const NOWHERE: Place = {
  revision: 0,
  hash: "",
  store: "",
  withdrawals: NO_TOPIC,
  settlements: NO_TOPIC,
  start: "",
  hasQueues: true,
  time: 0,
  steppedMs: 0,
  hasLimits: false,
  defaults: 0,
  halts: 0,
  ids: NO_IDS,
};

interface ReadStep {
  readonly step: Step;
  readonly event: LedgerEvent | null;
  readonly outputs: readonly Paired[];
}

export interface ReadCommit extends Pick<Commit, "head"> {
  readonly steps: readonly ReadStep[];
}

/** Decodes a commit, and adds to `wanted` what its projection will ask for. */
export function readCommit(
  { head, payload }: Commit,
  wanted: Wanted,
  from: Place | null,
): ReadCommit {
  const steps = stepsIn(payload).map((step) => {
    // Before any output of later rules is taken for what it would be under ours.
    if (step.origin === "start") settingsIn(avroStarts.decode(step.input));
    const event = eventIn(step);
    const outputs = pairOutputs(requestsIn(event), outputsOf(step, event));
    for (const paired of outputs) {
      const { output } = paired;
      wantNotes(wanted.notes, paired);
      if (from?.hasLimits) wantLimitNotes(wanted.notes, output);
      if (output.type === "HoldChanged" && (output.remembered || output.state === "voided"))
        wanted.ids.add(idOf(output));
    }
    return { step, event, outputs };
  });
  return { head, steps };
}

/** Sums what some commits recorded into one write. It reads outputs, and never decides anything again. */
export class Projection implements Changes {
  readonly accounts: Changes["accounts"] = new Map();
  readonly ids: Changes["ids"] = new Map();
  readonly rejected: Changes["rejected"] = [];
  readonly halted: Changes["halted"] = new Map();
  readonly notes: Changes["notes"];
  readonly place: Writable<Place>;
  private readonly blocks: Blocks;
  /** Null if another process has moved the shard on: its notes are then of a later place, and our write is void. */
  private readonly limits: Limits | null;
  private settings: BookSettings = { ...DEFAULT_SETTINGS, rules: RULES_VERSION };

  constructor(
    private readonly from: Place | null,
    private readonly recalled: Recalled,
  ) {
    this.place = structuredClone(from ?? NOWHERE);
    if (from) this.settings = settingsIn(avroStarts.decode(Buffer.from(from.start, "base64")));
    this.blocks = new Blocks(recalled.notes, (ledger, name) => this.account(ledger, name));
    this.notes = this.blocks.changed;
    this.limits = recalled.place === stored(from) ? new Limits(recalled.notes, this.notes) : null;
  }

  add({ head, steps }: ReadCommit): void {
    Object.assign(this.place, head);
    for (const { step, event, outputs } of steps) {
      // A step that sets the clock does so after all that it decides.
      for (const paired of outputs) this.addOutput(paired, step, event);
      this.addStep(step);
    }
  }

  /** After the last commit. */
  finish(): void {
    this.limits?.noteTallies(steadyTime(this.place));
  }

  reachedEnd(): void {
    const { ids } = this.place;
    dropForgotten(ids, this.settings, ids.count - (this.from?.ids.count ?? 0));
  }

  private addStep({ origin, offset, time, input }: Step): void {
    const { place } = this;
    if (origin === "start") return this.addStart(input);
    place.time = Math.max(place.time, time);
    if (offset === NO_OFFSET) return;
    if (origin !== "clock") place[origin] = { topic: place[origin].topic, next: offset + 1 };
    else if (input.length > 0) {
      const note = avroNotes.decode(input);
      if (note.type !== "ClockNote") return;
      place.time += note.byMs;
      place.steppedMs += note.byMs;
    }
  }

  private addStart(input: Buffer): void {
    const start = avroStarts.decode(input);
    const { store, withdrawals, settlements } = start;
    this.settings = settingsIn(start);
    Object.assign(this.place, { store, withdrawals, settlements });
    this.place.start = input.toString("base64");
    this.place.hasQueues = keepsQueues(this.settings);
    followWindow(this.place.ids, this.settings);
  }

  private addOutput({ output, request }: Paired, step: Step, event: LedgerEvent | null): void {
    switch (output.type) {
      case "Decision":
        return this.addDecision(output, request);
      case "Rejection":
        if (request) this.addRejection(request);
        return;
      case "WithdrawalWaiting":
        if (output.repeat) return;
        this.know(
          idOf(output),
          { digest: NOT_A_CHARGE, verdict: "already_refused" },
          output.at,
          null,
        );
        return this.blocks.beganWaiting(present(request));
      case "SettlementRecorded":
        if (output.status === "applied") this.blocks.settled(output);
        return;
      case "BalancesChanged":
        for (const { account, delta, cleared } of output.balances) {
          const change = this.account(output.ledger, account);
          change.settled += delta;
          change.reserved -= cleared;
        }
        return this.blocks.balancesChanged(this.settings, output);
      case "HoldChanged":
        this.addNews(output, step);
        if (output.result === "done") this.addHoldChange(output, event);
        return;
      case "Alarm":
        this.addNews(output, step);
        if (output.halted === undefined) return;
        this.halted.set(ledgerKey(output.ledger), output.halted);
        this.place.halts++;
        return;
      case "LimitChanged":
        return this.addLimit(output);
      case "CapsAdjusted":
        return this.limits?.capsAdjusted(output, this.place.steppedMs);
      case "BalanceReported":
      case "PayoutReturned":
        return;
      default:
        return unreachable(output);
    }
  }

  private addDecision(decision: Decision, request: Withdrawal | null): void {
    const { ledger, reserved } = decision;
    const { decidedAt, createdAt } = decision.original ?? decision;
    const digest = request ? digestOf(request) : NOT_A_CHARGE;
    this.know(idOf(decision), { digest, verdict: verdictOf(decision) }, decidedAt, createdAt);
    for (const { account, amount } of reserved) this.account(ledger, account).reserved += amount;
    this.blocks.decided(this.settings, decision, request);
    if (this.place.hasLimits) this.limits?.decided(decision, this.place.steppedMs);
  }

  private addLimit(change: LimitChanged): void {
    if (change.status === "duplicate") return;
    this.place.hasLimits = true;
    // Either has the estimates renewed.
    if (change.account === null) this.place.defaults++;
    else this.account(change.ledger, change.account);
    this.limits?.limitChanged(change);
  }

  private addRejection(request: Withdrawal): void {
    const digest = digestOf(request);
    if (digest === NOT_A_CHARGE) return;
    this.rejected.push({ id: idOf(request), digest, position: this.place.revision });
  }

  private addHoldChange(change: HoldChanged, event: LedgerEvent | null): void {
    const { ledger, moved, state } = change;
    for (const { account, amount } of moved) this.account(ledger, account).reserved += amount;
    this.blocks.holdChanged(change, event);
    const known = state === "voided" && this.known(change);
    if (known) this.ids.set(idOf(change), { digest: known.digest, verdict: "voided" });
  }

  private addNews(fact: Alarm | HoldChanged, { sentBy }: Step): void {
    const news = foretoldBy(this.settings, fact);
    if (!news) return;
    const about = { ledger: fact.ledger, id: present(fact.id) };
    const token = foretoldOnlyFor(news, sentBy);
    const known = token !== null || prevails(news) ? undefined : this.known(about);
    const key = token === null ? idOf(about) : tokenKey(token, idOf(about));
    this.know(key, known ?? { digest: null, verdict: news }, fact.at, null);
  }

  private known(about: Named): KnownId | undefined {
    return this.ids.get(idOf(about)) ?? this.recalled.ids.get(idOf(about));
  }

  private know(key: string, known: KnownId, at: number, createdAt: number | null): void {
    this.ids.set(key, known);
    countId(this.place.ids, this.settings, at, createdAt);
  }

  private account(ledger: string, name: string): AccountChange {
    const key = keyOf(ledger, name);
    let change = this.accounts.get(key);
    if (!change) {
      change = { settled: 0n, reserved: 0n, waiting: 0, entire: null };
      this.accounts.set(key, change);
    }
    return change;
  }
}

type Named = Pick<Withdrawal, "ledger" | "id">;

function idOf({ ledger, id }: Named): string {
  return keyOf(ledger, id);
}

function verdictOf(decision: Decision): KnownId["verdict"] {
  const { outcome, reason } = decision.original ?? decision;
  if (outcome === "SufficientBalance") return wasFreed(decision) ? "voided" : "approved";
  return reason === "covered" ? "already_covered" : "already_refused";
}
