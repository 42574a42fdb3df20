/*
 * The rules once more, as plainly as they can be put: lists, and a scan for every question. It takes
 * events in their JSON form and shares no code with the product, so that one mistake is not made twice.
 * It never forgets an id.
 */
import { LedgerModel } from "./model-ledger.js";

/** These ask about a ledger, and do not make the partition know of it. */
const ASKING = ["inquiry", "commit", "amend", "return"];

/** The books of one partition, which share a clock. `facts` grows as events are folded. */
export class Model {
  readonly facts = [];
  /** The rules that have come into play. */
  readonly reached = new Set<string>();
  settings = { afterRefusal: "refuse", maxParked: Number.POSITIVE_INFINITY };
  /** Time as it has passed. The log's is ahead of it by `setByMs`. */
  now = 0;
  setByMs = 0;
  private news: { hasLostInput: boolean } | null = null;
  private readonly ledgers = new Map<string, LedgerModel>();

  /** Says whether the deadlines may now be others. */
  start(settings, hasLostInput: boolean): boolean {
    const isChanged = ["failClosed", "maxGapMs", "maxSilenceMs", "maxWaitMs"].some(
      (name) => (settings[name] || 0) !== (this.settings[name] || 0),
    );
    this.settings = settings;
    if (this.ledgers.size > 0 && (isChanged || hasLostInput))
      this.news = { hasLostInput: hasLostInput || (this.news?.hasLostInput ?? false) };
    return isChanged;
  }

  /** How long it is until something is due without an event. */
  dueInMs(): number {
    const deadlines = [...this.ledgers.values()].flatMap((ledger) => ledger.deadlines());
    return this.news ? 0 : Math.min(...deadlines) - this.now;
  }

  passTime(logTime: number): void {
    const { news } = this;
    if (logTime - this.setByMs <= this.now && !news) return;
    this.now = Math.max(this.now, logTime - this.setByMs);
    this.news = null;
    for (const ledger of this.ledgers.values()) ledger.passTime(news);
  }

  fold(event): void {
    const ledger = this.ledger(event.ledger ?? "main", !ASKING.includes(event.type));
    if (event.type === "settlement" || event.type === "resync") return ledger.feed.take(event);
    if (event.type !== "batch") return ledger[event.type](event);
    for (const item of event.withdrawals) ledger.withdrawal({ ...item, version: event.version });
  }

  /** A record of the settlements topic that was rejected before it could be folded. */
  foldUnreadable({ ledger, ...name }): void {
    if (ledger) return this.ledger(ledger, true).feed.doubt("unreadable", name);
    for (const { feed } of this.ledgers.values()) feed.doubt("unreadable, of any ledger");
  }

  private ledger(name: string, isKept: boolean): LedgerModel {
    const ledger = this.ledgers.get(name) ?? new LedgerModel(name, this);
    if (isKept) this.ledgers.set(name, ledger);
    return ledger;
  }
}
