import type { DecisionView } from "../shapes.js";

export const MAX_ROWS = 100;
export const PULSE_SECONDS = 60;

export type Beat = Record<DecisionView["outcome"], number>;

/** One ledger's latest decisions, each once and in order, and how many came in each recent second. */
export class Feed {
  /** The sequences of the first and the last taken in; 0 before any. */
  first = 0;
  private last = 0;
  /** Decisions that the stream left out, as when retention deleted them. */
  missed = 0;
  private rows: DecisionView[] = [];
  private readonly beats = new Map<number, Beat>();

  add(decision: DecisionView): void {
    if (decision.sequence <= this.last) return;
    if (this.last > 0) this.missed += decision.sequence - this.last - 1;
    this.first ||= decision.sequence;
    this.last = decision.sequence;
    // Trimmed in bulk, so that a decision costs the same however many arrive.
    if (this.rows.push(decision) >= 2 * MAX_ROWS) this.rows = this.rows.slice(-MAX_ROWS);
    this.count(decision);
  }

  /**
   * Puts history, newest first, before what the stream has brought. False, and nothing changes, if
   * it might leave a gap: it comes from an index, which can trail the stream.
   */
  addHistory(history: readonly DecisionView[], isUpToDate: boolean): boolean {
    if (this.first === 0) {
      if (isUpToDate) for (const decision of history.toReversed()) this.add(decision);
      return isUpToDate;
    }
    if ((history[0]?.sequence ?? 0) < this.first - 1) return false;
    const earlier = history.filter(({ sequence }) => sequence < this.first).reverse();
    this.first = earlier[0]?.sequence ?? this.first;
    this.rows = [...earlier, ...this.rows].slice(-MAX_ROWS);
    for (const decision of earlier) this.count(decision);
    return true;
  }

  /** Newest first. */
  latest(): DecisionView[] {
    return this.rows.slice(-MAX_ROWS).reverse();
  }

  /** The seconds up to `now`, oldest first. */
  pulse(now: number): (Beat | undefined)[] {
    const first = Math.floor(now / 1000) - PULSE_SECONDS + 1;
    return Array.from({ length: PULSE_SECONDS }, (_, index) => this.beats.get(first + index));
  }

  private count({ decidedAt, outcome }: DecisionView): void {
    const second = Math.floor(Date.parse(decidedAt) / 1000);
    let beat = this.beats.get(second);
    if (!beat) {
      beat = { SufficientBalance: 0, InsufficientBalance: 0, AlreadyExecuted: 0 };
      this.beats.set(second, beat);
      for (const old of this.beats.keys()) if (old < second - PULSE_SECONDS) this.beats.delete(old);
    }
    beat[outcome]++;
  }
}
