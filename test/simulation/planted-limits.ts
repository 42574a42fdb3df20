import { core, snapshot } from "./planted-rules.js";
import { hasLimits, type PlantedBug } from "./simulator.js";

/** Without the core's own invariants, which would stop most of these before the model saw them. */
const unguarded = (bug: PlantedBug): PlantedBug => ({
  ...bug,
  needs: hasLimits,
  edits: [...bug.edits, ["packages/core/src/invariants.ts", /\bbroken\(/g, "Array("]],
});

const BUGS: Record<string, PlantedBug> = {
  // The event
  "limit-taken-from-anyone": snapshot(
    "events",
    /case "limit":\s*return true;/,
    'return true; case "limit": return false;',
  ),
  "limit-applies-twice": core("limits/set-limit", /if \(ordinal >= 0\)/, "if (false)"),
  "limit-wipes-other-terms": core("limits/set-limit", /without\(scope\.lasting, layer\)/, "layer"),
  "clear-ignored": core("limits/terms", / \|\| clear\.includes\(name\)/, ""),
  "default-ignored": core("limits/terms", /if \(defaults === NO_TERMS\)/, "if (true)"),
  "default-prevails": core("limits/terms", /own\[name\] === null \?/, "defaults[name] !== null ?"),
  "lapse-restores-nothing": core(
    "limits/set-limit",
    /scope\.set\(scope\.lasting, scope\.timed\.toSpliced.*/,
    "",
  ),
  "lapse-undoes-a-later-limit": core("limits/set-limit", /earlier\.lapsesAt <= lapsesAt/, "false"),
  "limit-retries-nobody": core("limits/set-limit", /\n {2}retryWaiting\(.*/, ""),
  "lapse-retries-nobody": core("limits/set-limit", /accounts\.add\(each\)/, "{}"),
  "lapse-stays-when-time-is-set": core("passing-time", /limit\.lapsesAt \+= byMs/, "{}"),
  "restart-forgets-timed-limits": snapshot(
    "limits/saved-limits",
    /for \(const items of timed\)/,
    "for (const items of [])",
    "rules",
    208,
  ),

  // Overdraft
  "overdraft-lends-nothing": core("accounts", /\(overdraft \?\? 0n\)/, "0n"),
  "overdraft-has-no-end": core("accounts", /available \+ size\)\)/, "available + size * 99n))"),
  "all-borrows": core("accounts", /requested === "all" \? 0n : /, ""),
  "lowered-overdraft-takes-back": core("holds", /available \+ granted/, "available"),
  "alarm-within-the-overdraft": core(
    "apply-settlement",
    /ledger\.terms\(account\)\.overdraft \?\? 0n/,
    "0n",
  ),

  // Caps
  "cap-on-the-amount-ignored": core("limits/breaches", /tally\.amount \+ wanted > amount/, "false"),
  "cap-on-the-count-ignored": core("limits/breaches", /tally\.count >= count/, "false"),
  "cap-on-one-withdrawal-ignored": core("limits/breaches", /held \+ wanted <= amount/, "true"),
  "cap-on-one-withdrawal-sees-only-the-raise": core(
    "limits/breaches",
    /held \+ wanted <=/,
    "wanted <=",
  ),
  "all-passes-a-cap": core("limits/breaches", /available > 0n \? available : /, ""),
  "window-never-ends": core("limits/tally", /this\.windowMs <= now/, "this.windowMs <= -1"),
  "bucket-leaves-with-its-first": core("limits/tally", /last\.at = at;/, ""),
  "window-moves-when-time-is-set": core("passing-time", /state\.steppedMs \+= byMs;/, ""),
  "free-at-the-oldest": core("limits/tally", /freed >= wanted/, "true"),
  "hidden-cap-counts-nothing": core(
    "limits/terms",
    /joined\(terms\.windows, layer\.windows\)/,
    "from('caps').windows",
  ),
  "freed-share-stays-counted": core("holds", /\n {2}adjustCaps\(.*/, ""),
  "payment-gives-its-share-back": core(
    "limits/draws",
    /due < each\.amount \?/,
    "due < each.amount && reservation.amounts !== before ?",
  ),
  "lowering-gives-nothing-back": core("amendments", /before, moved\)/, "before, raises)"),
  "raise-is-not-counted": core("limits/draws", /moved\.filter\(.*\)\) \{/, "[]) {"),
  "raise-counts-as-a-withdrawal": core("limits/draws", /\? 0 : 1/, "? 1 : 1"),
  "raise-passes-limits": core("amendments", /findBreach\(ledger, raises, state, before\)/, "null"),
  "retry-counts-again": core(
    "decisions",
    /const since = /,
    "drawApproval(state, ledger, original.reserved); $&",
  ),
  "breach-waits": core(
    "withdrawals",
    /mayDecide && findBreach/,
    "(isDue || !findObstacle(state.settings, ledger, claims, turnOf(withdrawal))) && findBreach",
  ),
  "waiting-pass-limits": core("waiting", /findBreach\(ledger, claims, state\)/, "null"),
  "restart-forgets-what-caps-counted": snapshot(
    "account-table",
    /const at = this\.names\.add\(name, scope\);/,
    "const read = scope.length && this.scopes.read(new ByteReader(scope.bytes, 0)); if (read) this.scopes.write(scope.reset(), { ...read, tallies: null }); const at = this.names.add(name, scope);",
    "rules",
    208,
  ),
  "restart-forgets-whose-share-it-is": snapshot(
    "saved",
    /if \(reservation\.draws\)/,
    "if (false)",
    "rules",
    205,
  ),

  // Freezes
  "frozen-account-approves": core(
    "limits/breaches",
    /if \(terms\.frozen\) return/,
    "if (false) return",
  ),
  "frozen-account-commits": core("holds", /if \(terms\.frozen\)/, "if (false)"),

  // On a withdrawal
  "at-least-needs-it-all": core(
    "accounts",
    /findLack\(account, atLeast,/,
    "findLack(account, amount,",
  ),
  "at-least-gives-only-that": core("limits/breaches", /return most;/, "return claim.atLeast;"),
  "at-least-passes-a-cap": core(
    "limits/breaches",
    /limitsOf\(accounts, account, clock\)\?\.spendable \?\? available/,
    "available + (accounts.terms(account).overdraft ?? 0n)",
  ),
  "at-least-locks": core(
    "approvals",
    /\(\{ amount \}\) => amount === "all"/,
    '({ amount, atLeast }) => amount === "all" || atLeast',
  ),
  "priority-ignored-on-arrival": core("accounts", /return priority \? /, "return false ? "),
  "priority-ignored-in-the-queue": core("waiting", /withdrawal\.priority \?\? 0/, "0"),
  "equal-priority-passes": core(
    "accounts",
    /\{ \.\.\.LAST_TURN, priority \}/,
    "{ arrival: -1, priority }",
  ),
};

/** Each breaks one rule of limits, partial approval or priority. */
export const BROKEN_LIMITS = Object.fromEntries(
  Object.entries(BUGS).map(([name, bug]) => [name, unguarded(bug)]),
);
