import {
  type Decision,
  type HoldChanged,
  isHold,
  type LimitChanged,
  OUTCOMES,
  type Outcome,
  type Principal,
  REASONS,
  type Reason,
  type SettlementRecorded,
} from "@earmark/core";
import type { LedgerRows } from "./ledger-rows.js";
import { DEFAULTS, steppedMsAt } from "./limit-rows.js";
import { LAST_PLACE, type Spot } from "./schema.js";
import { sortKey, totalKey } from "./sort-key.js";

export const reasonKind = (outcome: Outcome, reason: Reason): number =>
  100 * OUTCOMES.indexOf(outcome) + REASONS.indexOf(reason);

/** Keeps one ledger's rows of `LIST_SCHEMA`. A plain approval writes none. */
export class ListWriter {
  private heard: { at: number; spot: Spot } | null = null;

  constructor(private readonly rows: LedgerRows) {}

  decision(decision: Decision, place: number, spot: Spot): void {
    const { outcome, reason, reserved, expiresAt } = decision;
    const { file, number } = this.rows;
    if (reason)
      file.queue("INSERT OR FAIL INTO reasons", number, reasonKind(outcome, reason), place);
    else if (isHold(decision)) {
      const sql = "INSERT INTO holds VALUES (?, ?, 'live', ?, ?, NULL)";
      this.run(sql, place, totalKey(reserved), this.steady(expiresAt, spot));
    }
  }

  /** A change that was made, at `place`, to what was approved at `approval`. */
  holdChanged(fact: HoldChanged, approval: number, place: number, spot: Spot): void {
    const { state, reserved, expiresAt, at } = fact;
    if (reserved.length === 0) {
      this.run("DELETE FROM holds WHERE ledger = ? AND place = ?", approval);
      this.run("DELETE FROM last_changes WHERE ledger = ? AND place = ?", approval);
      return;
    }
    this.run("INSERT OR REPLACE INTO last_changes VALUES (?, ?, ?)", approval, place);
    this.rows.file.run(
      `UPDATE holds SET state = ?, amount = ?, expires = ?, committed = coalesce(committed, ?)
       WHERE ledger = ? AND place = ?`,
      ...[state, totalKey(reserved), this.steady(expiresAt, spot)],
      ...[state === "committed" ? this.steady(at, spot) : null, this.rows.number, approval],
    );
  }

  settlement(fact: SettlementRecorded, spot: Spot & { sentBy: Principal | undefined }): void {
    const { id, status, version, previous, settledVersion, resync, at } = fact;
    // Once a ledger has versions, settlements without one are the dispatcher's.
    if (version !== null || resync || settledVersion === null) this.heard = { at, spot };
    if (previous === null || status === "partial") return;
    if (status === "parked") {
      const sql = "INSERT OR IGNORE INTO parked_settlements VALUES (?, ?, ?, ?, ?, ?, ?)";
      this.run(sql, version, previous, id, at, this.steady(at, spot), spot.sentBy?.name);
    } else {
      const sql =
        "DELETE FROM parked_settlements WHERE ledger = ? AND version = ? AND previous = ?";
      this.run(sql, version, previous);
    }
  }

  doubt(isInDoubt: boolean): void {
    this.run(
      isInDoubt ? "INSERT OR IGNORE INTO doubts VALUES (?)" : "DELETE FROM doubts WHERE ledger = ?",
    );
  }

  limitChanged({ account, terms: { overdraft, frozen, caps } }: LimitChanged, place: number): void {
    const name = account ?? DEFAULTS;
    if (overdraft === null && frozen === null && caps === null)
      return this.run("DELETE FROM limited WHERE ledger = ? AND account = ?", name);
    const terms = [sortKey(overdraft ?? 0n), Number(frozen), Number(!!caps?.length)];
    this.run("INSERT OR REPLACE INTO limited VALUES (?, ?, ?, ?, ?, ?)", name, place, ...terms);
  }

  /** Before the transaction ends. */
  flush(): void {
    if (!this.heard) return;
    const { at, spot } = this.heard;
    this.run("INSERT OR REPLACE INTO feeds VALUES (?, ?)", this.steady(at, spot));
    this.heard = null;
  }

  /** No time at all comes after every other. */
  private steady(time: number | null, spot: Spot): number {
    return time === null ? LAST_PLACE : time - steppedMsAt(this.rows, spot);
  }

  private run(sql: string, ...values: unknown[]): void {
    this.rows.file.run(sql, this.rows.number, ...values);
  }
}
