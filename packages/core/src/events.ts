/** What the scheduler folds. Events reach the core already validated. */
export type LedgerEvent =
  | Withdrawal
  | Batch
  | Settlement
  | Resync
  | Release
  | Void
  | Commit
  | Amend
  | Abort
  | Inquiry
  | Limit
  | Return;

export type Metadata = Readonly<Record<string, string>>;

export interface Claim {
  readonly account: string;
  readonly amount: bigint | "all";
  /** Less than `amount` will do, down to this. */
  readonly atLeast?: bigint;
}

export interface AccountAmount {
  readonly account: string;
  readonly amount: bigint;
}

/** The resources that a payout reads, writes or claims on its rail. */
export interface Footprint {
  readonly nodeReads: readonly string[];
  readonly nodeWrites: readonly string[];
  readonly edgeReads: readonly string[];
  readonly edgeWrites: readonly string[];
  readonly attachmentReads: readonly string[];
  readonly attachmentWrites: readonly string[];
  readonly portsIn: readonly string[];
  readonly portsOut: readonly string[];
  /** Up to 64 bits that name the coarse partitions touched. */
  readonly factorMask: bigint | null;
}

export interface Payout {
  readonly destination: string;
  /** Payouts without one are in no order. */
  readonly sender: string | null;
  readonly nonce: number | null;
  readonly feeRate: bigint | null;
  readonly gasLimit: number | null;
  /** Opaque text for the rail, such as hexadecimal call data. */
  readonly payload: string;
  readonly footprint: Footprint | null;
}

interface Request {
  readonly ledger: string;
  /** Echoed by the answer, so that a sender can tell its own. No part of an event's content. */
  readonly correlationId: string | null;
}

export interface Withdrawal extends Request {
  readonly type: "withdrawal";
  readonly id: string;
  readonly version: number | null;
  readonly reservations: readonly Claim[];
  readonly holdMs: number | null;
  readonly payout: Payout | null;
  readonly metadata: Metadata | null;
  readonly createdAt: number | null;
  /** How long it may wait before it is refused. */
  readonly waitMs?: number;
  /** Among those that wait on an account, the higher goes first. */
  readonly priority?: number;
  /** W3C Trace Context, which its decision echoes. No part of its content. */
  readonly traceparent?: string;
}

export type BatchItem = Omit<Withdrawal, "type" | "ledger" | "version">;

export interface Batch {
  readonly type: "batch";
  readonly ledger: string;
  readonly version: number | null;
  readonly withdrawals: readonly BatchItem[];
}

/** Exactly one of `delta` and `balance` is set. */
export interface Change {
  readonly account: string;
  readonly delta: bigint | null;
  readonly balance: bigint | null;
  /** Of the row that `balance` was read from. One not above the account's last is skipped. */
  readonly revision?: number;
}

/** Part of one reservation that has been paid. The rest stays reserved. */
export interface CoveredAmount extends AccountAmount {
  readonly id: string;
}

export interface Covers {
  readonly through: number | null;
  readonly ids: readonly string[];
  readonly amounts: readonly CoveredAmount[];
}

/** Part `index`, from 0, of a settlement sent as `count` records. */
export interface Part {
  readonly index: number;
  readonly count: number;
}

export interface Settlement extends Request {
  readonly type: "settlement";
  readonly id: string | null;
  readonly version: number | null;
  readonly previous: number | null;
  readonly changes: readonly Change[];
  readonly covers: Covers | null;
  readonly part: Part | null;
  readonly createdAt: number | null;
}

/** The ledger's word on where it stands, whatever its feed has said. */
export interface Resync extends Omit<Settlement, "type" | "id" | "previous"> {
  readonly type: "resync";
  readonly id: string;
  /** Every account that it does not name becomes 0. */
  readonly whole: boolean;
}

/** States that an approval which is no hold will never be paid. */
export interface Void extends Request {
  readonly type: "void";
  readonly id: string;
  readonly note: string | null;
}

/** A payout that was paid has come back. */
export interface Return extends Request {
  readonly type: "return";
  /** The payout's. */
  readonly id: string;
  /** What came back, to be credited. */
  readonly amounts: readonly AccountAmount[];
  readonly note: string | null;
}

export interface Release extends Request {
  readonly type: "release";
  readonly id: string;
  readonly note: string | null;
}

export interface OutsideBalance {
  readonly account: string;
  readonly balance: bigint;
}

export interface Commit extends Request {
  readonly type: "commit";
  readonly id: string;
  /** Balances seen elsewhere. They can only make the check stricter. */
  readonly balances: readonly OutsideBalance[];
  /** Needed to act on a payout's hold, and allowed only to those who may settle. */
  readonly payout: boolean;
}

export interface Amend extends Request {
  readonly type: "amend";
  readonly id: string;
  /** Makes the change apply once. Unique within the hold. */
  readonly amendmentId: string;
  /** The new time to live, from now. */
  readonly holdMs: number | null;
  /** The whole new reservation, not a difference. */
  readonly reservations: readonly AccountAmount[] | null;
}

export interface Abort extends Request {
  readonly type: "abort";
  readonly id: string;
  readonly note: string | null;
  /** As for `Commit`. */
  readonly payout: boolean;
}

/** Asks for a balance, in order with the sender's other events. */
export interface Inquiry extends Request {
  readonly type: "inquiry";
  readonly account: string;
}

/** Without a window, `amount` caps each single withdrawal. */
export interface Cap {
  readonly amount: bigint | null;
  readonly count: number | null;
  readonly windowMs: number | null;
}

export const TERM_NAMES = ["overdraft", "caps", "frozen"] as const;
export type TermName = (typeof TERM_NAMES)[number];

/** Sets an account's terms. One that is null, and not in `clear`, stays as it was. */
export interface Limit extends Request {
  readonly type: "limit";
  readonly id: string;
  /** Null exactly when `defaults` is set. */
  readonly account: string | null;
  /** It sets the ledger's defaults. A forgotten account must not give everyone credit. */
  readonly defaults: boolean;
  readonly overdraft: bigint | null;
  readonly caps: readonly Cap[] | null;
  readonly frozen: boolean | null;
  /** Terms to take away, so that the ledger's default holds again. */
  readonly clear: readonly TermName[];
  /** What it does lapses after this long. */
  readonly forMs: number | null;
  readonly createdAt: number | null;
}

export function withdrawalsOf(batch: Batch): Withdrawal[] {
  return batch.withdrawals.map((_, index) => withdrawalAt(batch, index));
}

/** Consecutive withdrawals for one ledger and version become a batch, which is decided just as they would be. */
export function inBatches(events: readonly LedgerEvent[]): LedgerEvent[] {
  const all: LedgerEvent[] = [];
  let run: Withdrawal[] = [];
  for (const event of events) {
    const first = run[0];
    if (
      event.type !== "withdrawal" ||
      event.ledger !== first?.ledger ||
      event.version !== first.version
    ) {
      run = event.type === "withdrawal" ? [event] : [];
      all.push(event);
    } else if (run.push(event) === 2) {
      const { ledger, version } = event;
      all[all.length - 1] = { type: "batch", ledger, version, withdrawals: run };
    }
  }
  return all;
}

/** The withdrawal at a place in a batch, or a lone one. Spelled out, since spreading is ten times slower. */
export function withdrawalAt(event: LedgerEvent, index: number): Withdrawal {
  if (event.type !== "batch") return event as Withdrawal;
  const item = event.withdrawals[index] as BatchItem;
  const withdrawal: { -readonly [Name in keyof Withdrawal]: Withdrawal[Name] } = {
    type: "withdrawal",
    ledger: event.ledger,
    id: item.id,
    version: event.version,
    reservations: item.reservations,
    holdMs: item.holdMs,
    payout: item.payout,
    metadata: item.metadata,
    createdAt: item.createdAt,
    correlationId: item.correlationId,
  };
  if (item.waitMs !== undefined) withdrawal.waitMs = item.waitMs;
  if (item.priority !== undefined) withdrawal.priority = item.priority;
  if (item.traceparent !== undefined) withdrawal.traceparent = item.traceparent;
  return withdrawal;
}

/** Whether only the settlements topic may carry it: the right to withdraw is not the right to mint. */
export function needsSettlementRight(event: LedgerEvent): boolean {
  switch (event.type) {
    case "settlement":
    case "resync":
    case "return":
    case "limit":
      return true;
    case "commit":
    case "abort":
      return event.payout;
    case "withdrawal":
    case "batch":
    case "release":
    case "void":
    case "amend":
    case "inquiry":
      return false;
  }
}
