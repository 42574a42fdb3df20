import { amendmentKey } from "./amendments.js";
import type { Batch, LedgerEvent } from "./events.js";
import { paymentKey } from "./payments.js";
import { postingOf } from "./resync.js";
import { assemblyKey, digestKey } from "./settlement-memory.js";
import { type Ledger, type Posting, type State, WINDOWS, type WindowName } from "./state.js";
import { LOOKAHEAD } from "./structures/hash-table.js";
import { type IdPage, type IdRecord, PAGE_SIZE } from "./structures/id-page.js";
import { present, unreachable } from "./structures/invariant.js";

export interface RetiredId extends IdRecord {
  readonly window: WindowName;
}

export interface RetiredPage {
  readonly window: WindowName;
  /** The ordinal after its last record. */
  readonly end: number;
  readonly page: IdPage;
}

/** For each window, the ordinal below which an index has every retired record. */
export type Frontier = Readonly<Partial<Record<WindowName, number>>>;

/** Told of what an event needs from among the retired. */
export interface Seeker {
  found(record: RetiredId): void;
  /** Not in memory. The key is the first `length` bytes, and is valid only during the call. */
  missing(window: WindowName, key: Uint8Array, length: number): void;
}

/**
 * The ids that have left their windows. The rules never look here: whoever keeps an index of them asks
 * what an event needs, and recalls that before it is folded.
 */
export class RetiredIds {
  constructor(private readonly state: State) {}

  get pagesPerWindow(): number {
    return this.state.settings.idWindow / PAGE_SIZE;
  }

  /** The book came from a snapshot of the first release, which kept no digests of settled versions. */
  get lacksFirstDigests(): boolean {
    return this.state.lacksFirstDigests === true;
  }

  /** Whether those that are held, with an index that reaches `frontier`, are all that ever were. */
  areWholeWith(frontier: Frontier): boolean {
    return WINDOWS.every((name) => this.state[name].held <= (frontier[name] ?? 0));
  }

  /** The pages past `frontier` whose records are all retired. */
  pagesPast(frontier: Frontier): RetiredPage[] {
    return WINDOWS.flatMap((name) => {
      const window = this.state[name];
      const pages: RetiredPage[] = [];
      for (let at = frontier[name] ?? 0; at + PAGE_SIZE <= window.first; at += PAGE_SIZE)
        pages.push({ window: name, end: at + PAGE_SIZE, page: window.pageAt(at) });
      return pages;
    });
  }

  letGo(frontier: Frontier): void {
    for (const name of WINDOWS) this.state[name].letGo(frontier[name] ?? 0);
  }

  /** They stay until the end of the next fold, at the least. */
  recall(records: readonly RetiredId[]): void {
    // Rules 2 may have applied a version of the same number since, and that digest must prevail.
    for (const record of records)
      if (record.window !== "firstDigests") this.state[record.window].recall(record);
    for (const record of records)
      if (record.window === "firstDigests") this.state.digests.recall(record);
  }

  /** Goes through every id that folding the event now could ask for. */
  seek(event: LedgerEvent, seeker: Seeker): void {
    const ledger = this.state.ledgers.get(event.ledger);
    if (!ledger) return;
    switch (event.type) {
      case "amend":
        this.seekId(ledger, "amendmentIds", amendmentKey(event), seeker);
        return this.seekId(ledger, "withdrawalIds", event.id, seeker);
      case "withdrawal":
      case "release":
      case "void":
      case "commit":
      case "abort":
        return this.seekId(ledger, "withdrawalIds", event.id, seeker);
      case "batch":
        return this.seekBatch(ledger, event, seeker);
      case "settlement":
        return this.seekPosting(ledger, event, seeker);
      case "resync":
        return this.seekPosting(ledger, postingOf(event), seeker);
      case "return":
        this.seekId(ledger, "digests", paymentKey(event.id), seeker);
        return this.seekId(ledger, "withdrawalIds", event.id, seeker);
      case "limit":
        return this.seekId(ledger, "limitIds", event.id, seeker);
      case "inquiry":
        return;
      default:
        return unreachable(event);
    }
  }

  private seekBatch(ledger: Ledger, { withdrawals }: Batch, seeker: Seeker): void {
    const window = this.state.withdrawalIds;
    for (let index = 0; window.first > 0 && index < withdrawals.length; index++) {
      if (index % LOOKAHEAD === 0) window.prefetch(ledger.number, withdrawals, index);
      this.seekId(ledger, "withdrawalIds", present(withdrawals[index]).id, seeker);
    }
  }

  private seekPosting(ledger: Ledger, posting: Posting, seeker: Seeker): void {
    const { part, version, previous } = posting;
    if (part) this.seekId(ledger, "digests", digestKey(posting), seeker);
    const others = part ? this.state.assemblies.get(assemblyKey(posting))?.parts : undefined;
    if (part && (others?.size ?? 0) + 1 < part.count) return;
    if (version !== null && version <= ledger.settledVersion) {
      const key = digestKey({ ...posting, part: null });
      this.seekId(ledger, "digests", key, seeker);
      this.seekId(ledger, "firstDigests", key, seeker);
    }
    for (const each of [posting, ...(others?.values() ?? [])]) this.seekNamed(ledger, each, seeker);
    if (version === null || (previous !== null && previous !== ledger.settledVersion)) return;
    for (
      let next = ledger.parked.get(version)?.[0];
      next;
      next = ledger.parked.get(next.version)?.[0]
    )
      this.seekNamed(ledger, next.settlement, seeker);
  }

  private seekNamed(ledger: Ledger, { id, covers }: Posting, seeker: Seeker): void {
    if (id !== null) this.seekId(ledger, "settlementIds", id, seeker);
    for (const paid of covers?.ids ?? []) this.seekId(ledger, "withdrawalIds", paid, seeker);
    for (const paid of covers?.amounts ?? []) this.seekId(ledger, "withdrawalIds", paid.id, seeker);
  }

  private seekId(ledger: Ledger, name: WindowName, id: string, seeker: Seeker): void {
    const window = this.state[name];
    if (window.first === 0) return;
    const ordinal = window.findHeld(ledger.number, id);
    if (ordinal < 0) seeker.missing(name, window.key.bytes, window.key.length);
    else if (ordinal < window.first) seeker.found({ window: name, ...window.record(ordinal) });
  }
}

/** After each fold. */
export function trimWindows(state: State): void {
  for (const name of WINDOWS) {
    const window = state[name];
    window.trim(name === "firstDigests" ? 0 : state.settings.idWindow);
    if (!state.primitives.holdsRetired) window.letGo(window.first);
  }
}
