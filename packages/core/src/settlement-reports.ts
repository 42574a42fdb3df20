import type { Settlement } from "./events.js";
import type { Alarm, AlarmCode, SettlementStatus } from "./facts.js";
import { type Ledger, type State, versionOrNull } from "./state.js";

export function reportSettlement(
  state: State,
  ledger: Ledger,
  settlement: Settlement,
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
  });
}

export function raiseAlarm(
  state: State,
  settlement: Settlement,
  code: AlarmCode,
  message: string,
  about: Partial<Pick<Alarm, "account" | "id" | "shortfall">> = {},
): void {
  state.facts.push({
    type: "Alarm",
    ledger: settlement.ledger,
    code,
    message,
    account: about.account ?? null,
    id: about.id ?? null,
    shortfall: about.shortfall ?? null,
    settlementId: settlement.id,
    version: settlement.version,
    at: state.time,
  });
}
