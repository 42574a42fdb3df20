import {
  type Dispatch,
  type PayoutResult,
  payoutKey,
  type Reconciled,
} from "@earmark/dispatcher-core";
import type { WorkerContext } from "../context.js";
import { type Asker, fatesOf } from "./ask-rail.js";

const IDS_AT_ONCE = 100;
/** Between two questions about a payout whose fate is not settled. */
const POLLS_APART = 8;

/** Asks the rail what became of unsure payouts, in the background and a ledger at a time. */
export class Enquirer {
  private asking: Promise<void> | null = null;
  private heard: { ledger: string; fates: Map<string, PayoutResult | null> } | null = null;
  private readonly askedAt = new Map<string, number>();
  private lastLedger = "";
  private readonly startedAt: number;
  private notBefore = 0;

  constructor(
    private readonly context: WorkerContext,
    private readonly dispatch: Dispatch,
    private readonly asker: Asker,
    private readonly wake: () => void,
  ) {
    this.startedAt = context.clock.monotonic();
    if (dispatch.unsure.size > 0) this.awaitStragglers();
  }

  /** What was sent before this turn may still reach the rail, until it has expired. */
  awaitStragglers(): void {
    this.notBefore = this.startedAt + this.context.options.settings.guaranteeTimeoutMs;
  }

  /** The rail's last word, as far as it still applies. */
  takeWord(): Reconciled | null {
    if (!this.heard) return null;
    const { ledger, fates } = this.heard;
    this.heard = null;
    const wordOn = (entries: [string, PayoutResult | null][]): Reconciled => ({
      type: "Reconciled",
      ledger,
      unsent: entries.flatMap(([id, result]) => (result ? [] : id)),
      results: entries.flatMap(([, result]) => result ?? []),
      note: null,
    });
    // One whose receipt does not fit is left to an operator.
    const fitting = [...fates].filter((fate) => !this.dispatch.reconciliationFault(wordOn([fate])));
    return fitting.length > 0 ? wordOn(fitting) : null;
  }

  ask(): void {
    const { clock, options } = this.context;
    const now = clock.monotonic();
    if (this.asking || this.heard || now < this.notBefore) return;
    for (const [key, at] of this.askedAt) {
      if (now < at + POLLS_APART * options.pollMs) break;
      this.askedAt.delete(key);
    }
    const ledgers = [...this.dispatch.unsure.keys()].sort();
    const later = ledgers.filter((ledger) => ledger > this.lastLedger);
    for (const ledger of new Set([...later, ...ledgers])) {
      const ids = this.dueIn(ledger);
      if (ids.length === 0) continue;
      this.lastLedger = ledger;
      this.asking = fatesOf(this.asker, ledger, ids).then((fates) => {
        for (const id of ids) this.askedAt.set(payoutKey(ledger, id), clock.monotonic());
        this.heard = { ledger, fates };
        this.asking = null;
        this.wake();
      });
      return;
    }
  }

  async settled(): Promise<void> {
    await this.asking;
  }

  private dueIn(ledger: string): string[] {
    const ids: string[] = [];
    for (const [id, { word }] of this.dispatch.unsure.get(ledger) ?? []) {
      if (word || this.askedAt.has(payoutKey(ledger, id))) continue;
      if (ids.push(id) === IDS_AT_ONCE) break;
    }
    return ids;
  }
}
