import type { Alarm, AlarmCode, SettlementStatus } from "./facts.js";
import { type Ledger, type Posting, type State, versionOrNull } from "./state.js";

export function reportSettlement(
  state: State,
  ledger: Ledger,
  settlement: Posting,
  status: SettlementStatus,
  through: number | null = null,
): void {
  state.facts.push({
    type: "SettlementRecorded",
    ledger: ledger.name,
    id: settlement.id,
    version: settlement.version,
    previous: settlement.previous,
    status,
    through,
    settledVersion: versionOrNull(ledger.settledVersion),
    at: state.time,
    correlationId: settlement.correlationId,
    ...(settlement.resync && { resync: settlement.resync }),
  });
}

/** The settlement that an alarm is about, as far as it is known. */
export type Subject = Pick<Posting, "ledger" | "id" | "version">;

export function raiseAlarm(
  state: State,
  settlement: Subject,
  code: AlarmCode,
  message: string,
  about: Partial<Pick<Alarm, "account" | "id" | "shortfall" | "cause" | "halted">> = {},
): void {
  state.facts.push({
    type: "Alarm",
    ledger: settlement.ledger,
    code,
    message,
    account: null,
    id: null,
    shortfall: null,
    settlementId: settlement.id,
    version: settlement.version,
    at: state.time,
    ...about,
  });
}
