import { present } from "@earmark/core";
import type { NoncePlace } from "../pool.js";
import type { RailPause, RailSubmission } from "../rail.js";
import { seeResync } from "./debits.js";
import {
  type OwedEvent,
  owedEvents,
  type RailQuery,
  railQueries,
  submissionOf,
} from "./effects.js";
import { seeHold } from "./holds.js";
import { decline, hearNonce } from "./lanes.js";
import type {
  DispatchFact,
  DispatchInput,
  Marks,
  Reconciled,
  Resolved,
  Started,
} from "./messages.js";
import { hearRail, seeSettlement } from "./outcomes.js";
import { receiptFault } from "./receipts.js";
import { closeCheck, isFromLostTime, noticeRestore, startTurn, unusedKeys } from "./restores.js";
import { type DispatchPiece, load, save } from "./saved.js";
import { holder, type PayoutBundle, type Restore, State, type Unsure } from "./state.js";
import { tick } from "./tick.js";
import { latestTime, seeHalt, seePauses, stepClock } from "./time.js";
import { chooseToForget } from "./turns.js";
import { approve, reconciliationFault, seeCover, takeWord } from "./unsure.js";

/**
 * One partition's pools, footprints and bundle queue, joined. It has no I/O, clock or randomness:
 * what it wants done follows from its state, so a restart loses no effect.
 */
export class Dispatch {
  private readonly state = new State();

  constructor() {
    const { queue } = this.state;
    const oldest = queue.toForget;
    queue.toForget = (ended) => (this.state.rules < 2 ? oldest(ended) : chooseToForget(ended));
    queue.isHeld = ({ contents }) => this.state.isPaused(contents.ledger);
  }

  get started(): Started | null {
    return this.state.started;
  }

  /** Until it is, nothing new is sent. */
  get isChecked(): boolean {
    return this.state.isChecked;
  }

  get marks(): Marks {
    return this.state.marks ?? { origin: present(this.started).origin, count: 0 };
  }

  get restore(): Restore | null {
    return this.state.restore;
  }

  /** Why the rail could not pay, when a dispatcher last heard from it. */
  get pauses(): readonly RailPause[] {
    return this.state.pauses;
  }

  /** By ledger and id: what a restore holds back. Those with no `word` wait for the rail or an operator. */
  get unsure(): ReadonlyMap<string, ReadonlyMap<string, Unsure>> {
    return this.state.unsure;
  }

  /** Whether to fold more of a ledger's approvals. Everything else is always welcome. */
  hasRoom(ledger: string): boolean {
    const { unbundled, settings } = this.state;
    return (
      unbundled.count.admits(holder(ledger), settings.maxBacklog) &&
      unbundled.bytes.admits(holder(ledger), settings.maxBacklogBytes)
    );
  }

  /** Whether only a new approval can give it something to do. */
  get isIdle(): boolean {
    const { active, queue, releases, settlements, unsure } = this.state;
    const owed = releases.size + settlements.size;
    return active.size + queue.openBundles().length + owed + unsure.size === 0;
  }

  /**
   * Except for those that are `UNCONDITIONAL`, an input that brings about no fact has changed nothing,
   * and need not be recorded.
   */
  fold(input: DispatchInput, time: number): DispatchFact[] {
    const { state } = this;
    if (!state.started && input.type !== "Started")
      throw new Error("an input comes before any dispatcher has started");
    state.now = time;
    state.facts = [];
    this.apply(input);
    return state.facts;
  }

  /** The last time from which anything's age is counted. Null if nothing has an age. */
  latestTime(): number | null {
    return latestTime(this.state);
  }

  bundle(key: string): PayoutBundle | undefined {
    return this.state.queue.get(key);
  }

  /** Neither finalized nor failed, by number. */
  openBundles(): PayoutBundle[] {
    return this.state.queue.openBundles();
  }

  endedBundles(): PayoutBundle[] {
    return this.state.queue.endedBundles();
  }

  owedEvents(): Iterable<OwedEvent> {
    return owedEvents(this.state);
  }

  railQueries(): RailQuery[] {
    return railQueries(this.state);
  }

  /** Senders with payouts that wait for an earlier nonce. */
  *waitingSenders(): Generator<{ ledger: string; sender: string }> {
    for (const ledger of this.state.active)
      for (const sender of this.state.lane(ledger).pool.waitingSenders()) yield { ledger, sender };
  }

  placeOf(ledger: string, sender: string): NoncePlace | null {
    return this.state.lanes.get(ledger)?.pool.placeOf(sender) ?? null;
  }

  submission(key: string): RailSubmission {
    return submissionOf(present(this.bundle(key)), this.state.settings.guaranteeTimeoutMs);
  }

  /** Why an operator's word cannot be taken, if it cannot. */
  resolutionFault({ key, results }: Resolved): string | null {
    const bundle = this.bundle(key);
    if (!bundle) return `there is no bundle ${key}`;
    if (bundle.state !== "unknown") return `the bundle is ${bundle.state}, not unknown`;
    if (bundle.contents.resolution) return "the bundle has been resolved already";
    const fault = results && receiptFault(bundle.contents.payouts, results);
    return fault && `the receipt does not fit: ${fault}`;
  }

  reconciliationFault(input: Reconciled): string | null {
    return reconciliationFault(this.state, input);
  }

  unusedKeys(): string[] {
    return unusedKeys(this.state);
  }

  isFromLostTime(input: DispatchInput): boolean {
    return isFromLostTime(this.state, input);
  }

  counts(): Record<"unsure" | "backlog" | "queued" | "pending" | "bundled" | "releasing", number> {
    const { state } = this;
    let [unsure, backlog, queued, pending] = [0, 0, 0, 0];
    for (const waiting of state.unsure.values())
      for (const { word } of waiting.values()) word ? backlog++ : unsure++;
    for (const ledger of state.active) {
      const lane = state.lane(ledger);
      backlog += lane.backlog.size;
      queued += lane.pool.statistics.queued;
      pending += lane.pool.statistics.pending;
    }
    return {
      unsure,
      backlog,
      queued,
      pending,
      bundled: state.members.size,
      releasing: state.releases.size,
    };
  }

  /** Plain data, which later folding leaves alone. */
  save(): DispatchPiece[] {
    return save(this.state);
  }

  /** Into a new one, piece by piece in the order saved. */
  load(piece: DispatchPiece): void {
    load(this.state, piece);
  }

  private apply(input: DispatchInput): void {
    const { state } = this;
    switch (input.type) {
      case "Started":
        return startTurn(state, input);
      case "Approved":
        return approve(state, input);
      case "Declined":
        return decline(state, input);
      case "HoldSeen":
        return seeHold(state, input);
      case "SettlementSeen":
        return seeSettlement(state, input);
      case "HaltSeen":
        return seeHalt(state, input);
      case "ResyncSeen":
        return seeResync(state, input);
      case "ClockSet":
        return stepClock(state, input.byMs);
      case "Restored":
        return noticeRestore(state, input);
      case "Checked":
        return closeCheck(state, input);
      case "CoverSeen":
        return seeCover(state, input);
      case "Reconciled":
        return takeWord(state, input);
      case "NonceTold":
        return hearNonce(state, input);
      case "NonceReset":
        return state.lane(input.ledger).pool.reset(input.sender, input.next);
      case "PausesSeen":
        return seePauses(state, input);
      case "Signal":
        return hearRail(state, input);
      case "Tick":
        return tick(state, input);
      case "Resolved": {
        const fault = this.resolutionFault(input);
        if (fault) throw new Error(`an operator's resolution cannot apply: ${fault}`);
        state.queue.annotate(input.key, { resolution: input });
      }
    }
  }
}
