import { DEFAULT_SETTINGS, findObstacle, NO_TERMS, present } from "@earmark/core";
import type { ChargeResult } from "./charges.js";
import { availableIn } from "./estimates.js";
import {
  type Charge,
  type ChargeAnswer,
  type Check,
  type CheckAnswer,
  type PrecheckReason,
  RejectedCharge,
} from "./messages.js";
import { isBreach, termsOf } from "./model/limits.js";
import type { Figures } from "./model/port.js";

const SOMEONE_WAITS = { waiter: { id: "", priority: 0, arrival: 0 } };

/** Why the scheduler would refuse the amount, if it would. The model has applied its settings to `block`. */
function reasonFor(
  { account, amount }: Check,
  available: bigint,
  { block, limits }: Figures,
  breaches: boolean,
): PrecheckReason | null {
  const terms = limits ? termsOf(limits) : NO_TERMS;
  if (breaches) return terms.frozen ? "account_frozen" : "cap_exceeded";
  const entire = block === "entire_balance_reserved";
  const head = block === "behind_waiting" ? SOMEONE_WAITS : null;
  const accounts = {
    account: () => ({ settled: available, reserved: 0n, entire, head }),
    terms: () => terms,
  };
  const found = findObstacle(DEFAULT_SETTINGS, accounts, [{ account, amount }]);
  return found && (found.reason as PrecheckReason);
}

/** Null while the ledger is halted. `now` is the log's steady time. */
export function checkAnswer(
  check: Check,
  basis: CheckAnswer["basis"],
  figures: Figures,
  now: number,
): CheckAnswer | null {
  const { block, limits, difference, position } = figures;
  if (block === "ledger_in_doubt") return null;
  const available = availableIn(figures);
  const breaches = limits !== undefined && isBreach(limits, -difference, check.amount, now);
  const reason = reasonFor(check, available, figures, breaches);
  const { ledger, account } = check;
  return { ledger, account, allowed: reason === null, reason, basis, available, position };
}

const VERDICTS = {
  counted: { reason: null, repeat: false },
  pending: { reason: null, repeat: true },
  approved: { reason: null, repeat: true },
  voided: { reason: "voided", repeat: true },
  already_refused: { reason: "already_refused", repeat: true },
  already_covered: { reason: "covered", repeat: true },
  covered: { reason: "covered", repeat: false },
  released: { reason: "released", repeat: false },
} as const;

/** As `checkAnswer`. */
export function chargeAnswer(
  charge: Charge,
  isEstimated: boolean,
  { verdict, available, figures }: ChargeResult,
): ChargeAnswer | null {
  if (verdict === "ledger_in_doubt") return null;
  if (verdict === "id_conflict" || verdict === "too_old" || verdict === "created_in_future")
    throw new RejectedCharge(verdict);
  const { reason, repeat } =
    verdict === "unfit" || verdict === "breach"
      ? {
          reason: present(reasonFor(charge, available, figures, verdict === "breach")),
          repeat: false,
        }
      : VERDICTS[verdict];
  const { ledger, id, account } = charge;
  const basis = isEstimated && verdict === "counted" ? "estimated" : "exact";
  const allowed = reason === null;
  return {
    ledger,
    id,
    account,
    allowed,
    reason,
    basis,
    repeat,
    available,
    position: figures.position,
  };
}
