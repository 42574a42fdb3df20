import { core, snapshot } from "./planted-rules.js";
import { hasReturns, type PlantedBug } from "./simulator.js";

const BUGS: Record<string, PlantedBug> = {
  "return-taken-from-anyone": snapshot("events", /case "return":/, 'case "return": return false;'),
  "return-applies-twice": core("returns", /if \(payment\.isReturned\)/, "if (false)"),
  "other-return-passes-for-a-repeat": core(
    "returns",
    / && !excessOf\(payment\.amounts, amounts\)/,
    "",
  ),
  "return-has-no-bound": core("returns", /if \(excess\)/, "if (false)"),
  "return-of-all-that-was-reserved": core("apply-settlement", /taken >= amount/, "true"),
  "return-of-more-than-was-reserved": core("apply-settlement", /taken >= amount/, "false"),
  "early-return-is-credited": core(
    "returns",
    /findPayment\(state, ledger, id\);/,
    "findPayment(state, ledger, id) ?? standingOf(state, ledger, id).reservation;",
  ),
  "any-hold-can-come-back": core("apply-settlement", /hold\?\.isPayout/, "hold"),
  "return-retries-nobody": core("returns", /\n {2}retryWaiting\(/, "\nArray("),
  "late-return-is-not-recalled": snapshot("retired-ids", /paymentKey\(event\.id\)/, "event.id"),
};

/** Each breaks one rule of returned payouts. */
export const BROKEN_RETURNS = Object.fromEntries(
  Object.entries(BUGS).map(([name, bug]) => [name, { ...bug, needs: hasReturns }]),
);
