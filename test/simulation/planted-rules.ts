import type { Check } from "./evidence.js";
import type { PlantedBug } from "./simulator.js";

const within =
  (directory: string, isInFold: boolean) =>
  (
    file: string,
    from: RegExp,
    to: string,
    caughtBy: Check = "rules",
    seed?: number,
  ): PlantedBug => ({
    seed,
    caughtBy,
    isInFold,
    edits: [[`${directory}/src/${file}.ts`, from, to]],
  });
export const core = within("packages/core", true);
export const snapshot = within("packages/core", false);
const journal = within("packages/scheduler-journal", true);
const index = within("packages/id-index", false);
const scheduler = within("services/scheduler", false);

/** Each breaks one rule of doubt, order, waiting, clocks or old ids. */
export const BROKEN_RULES: Record<string, PlantedBug> = {
  // What causes doubt, and what does not
  "replaced-block-passes": core(
    "settlements",
    /if \(likeness === "same"\) return settlement;/,
    'if (likeness !== "new") return settlement;',
    "feed",
  ),
  "unknown-old-version-passes": core(
    "settlements",
    /if \(likeness === "same"\) return settlement;/,
    'if (likeness !== "other") return settlement;',
    "feed",
  ),
  "honest-repeat-causes-doubt": core(
    "advance",
    /\n {2}rememberDigest\(state, ledger, settlement\);/,
    "",
    "feed",
  ),
  "rejection-by-the-rules-passes": core("settlements", /last\?\.type === "Rejected"/, "false"),
  "unreadable-settlement-passes": scheduler(
    "intake",
    /origin === "settlements" \? settlementIn/,
    "false ? settlementIn",
    "feed",
  ),
  "key-of-a-record-ignored": scheduler(
    "intake",
    /settlementIn\(bytes, record\.key\)/,
    "settlementIn(bytes, null)",
    "feed",
  ),
  "nameless-record-passes": core(
    "book",
    /ledger === null \? state\.ledgers\.values\(\)/,
    "ledger === null ? []",
  ),
  "withdrawals-topic-causes-doubt": scheduler(
    "intake",
    /origin === "settlements" \? settlementIn/,
    "true ? settlementIn",
    "feed",
  ),
  "misrouted-settlement-passes": scheduler(
    "worker",
    /await this\.intake\.sendNotices\(\);/,
    "",
    "feed",
    21,
  ),
  "overtaken-settlement-passes": core(
    "parking",
    /raiseDoubt(\(\s*state,\s*ledger,\s*"overtaken")/,
    "(() => {})$1",
  ),
  "parked-rival-passes": core("parking", /if \(rival && /, "if (false && "),
  "skipped-turn-passes": core("parking", /if \(skipped\)/, "if (false)"),
  "changed-part-passes": core("settlement-parts", /\n {2}checkAgainstEarlier\(.*/, ""),
  "dropped-parts-pass": core("settlement-parts", /\.every\(isRepeat\)/, ""),
  "lost-input-passes": journal("bookkeeper", /this\.book\.noteLostInput\(\)/, "{}"),
  "gap-passes": core("feed-watch", /\? settings\.maxGapMs/, "? 0"),
  "silence-passes": core("feed-watch", /: settings\.maxSilenceMs/, ": 0"),
  "settlement-by-id-speaks-for-the-feed": core("feed-watch", /if \(isFeed && /, "if ("),
  "restart-ends-doubt": snapshot(
    "saved",
    /\{ \.\.\.feed \}/,
    "{ ...feed, doubts: [], isHalted: false }",
    "feed",
    182,
  ),

  // What ends it
  "good-form-ends-no-doubt": core("doubt", /return isNamed && /, "return false && "),
  "any-settlement-ends-doubt": core("doubt", /return isNamed && .*/, "return true;", "feed"),
  "other-changes-end-doubt": core("doubt", /\(!doubt\.changes \|\| /, "(true || "),
  "closed-gap-ends-no-doubt": core(
    "feed-watch",
    /dueAt\(state, ledger, doubt\.cause\) > state\.time/,
    "false",
  ),

  // Failing closed
  "withdrawal-approved-in-doubt": core(
    "withdrawals",
    /if \(ledger\.feed\.isHalted\)/,
    "if (false)",
    "feed",
  ),
  "waiting-approved-in-doubt": core("waiting", / \|\| ledger\.feed\.isHalted/, "", "feed"),
  "commit-taken-in-doubt": core("holds", /if \(ledger\.feed\.isHalted\)/, "if (false)", "feed"),
  "raise-taken-in-doubt": core("amendments", /ledger\.feed\.isHalted/, "false", "feed"),
  "payout-expires-in-doubt": core("reservations", /hold\.isPayout && feed\.isHalted/, "false"),
  "waiting-forgotten-after-doubt": core("resync", /\n {2}retryAllWaiting\(.*/, ""),
  "start-does-not-halt": core("doubt", /if \(!first \|\| /, "if (!first || !isHalted || "),
  "start-does-not-let-go": core("doubt", /if \(!first \|\| /, "if (!first || isHalted || "),
  "failing-closed-is-not-strict": core("settlements", / \|\| failsClosed\(state\.settings\)/, ""),
  "through-clears-the-unnumbered": core(
    "approvals",
    /return !failsClosed\(settings\)/,
    "return true",
  ),

  // Resync
  "resync-ends-no-doubt": core("resync", /endDoubts\(state, ledger, \(\) => true\);/, ""),
  "resync-cannot-lower-the-version": core(
    "apply-settlement",
    /if \(version !== null\)/,
    "if (version > ledger.settledVersion)",
    "feed",
  ),
  "whole-resync-leaves-other-accounts": core("resync", /\.concat\(zeroed\)/, "", "feed"),
  "resync-keeps-the-parked": core("resync", /\n {2}dropParked\(.*/, ""),
  "resync-applies-twice": core(
    "settlements",
    /if \(likeness === "same"\) \{/,
    'if (likeness === "same" && !event.resync) {',
    "feed",
  ),
  "resync-covers-through-its-version": core("resync", /covers \?\? NO_COVERS/, "covers"),
  "new-numbering-frees-old-reservations": core(
    "resync",
    /of \[ledger\.reservations, ledger\.unnumbered\]/,
    "of []",
  ),
  "new-numbering-frees-what-waited": core("resync", /waiter\.isRenumbered = true/, "{}"),
  "undone-id-is-not-credited-again": core(
    "settlement-memory",
    / && !wasUndone\(ledger, first\)/,
    "",
    "feed",
  ),

  // Order
  "early-release-forgotten": core("holds", /foretell\(state, ledger, event\.id, "released".*/, ""),
  "early-payment-forgotten": core(
    "apply-settlement",
    /foretell\(this\.state, this\.ledger, id, "covered"\)/,
    "{}",
  ),
  "paid-waiter-goes-on-waiting": core("apply-settlement", /this\.paidWaiters\.add\(waiter\)/, "{}"),
  "id-then-version-credited-twice": core(
    "advance",
    /if \(likeness === "new"\)/,
    "if (true)",
    "feed",
  ),
  "version-then-id-credited-twice": core(
    "advance",
    /rememberId\(state, ledger, settlement\);/,
    ";",
    "feed",
  ),
  "old-row-overwrites": core("apply-settlement", /if \(revision <= .*/, "", "feed"),
  "amendment-made-twice": core("amendments", /reader\.uint\(\) !== /, "reader.uint() === "),

  // Nothing is stuck
  "wait-never-ends": core(
    "passing-time",
    /\n {2}expireWaits\(state, lapseLimits\(state\)\);/,
    "lapseLimits(state); state.waitTimers.values().filter(({ at }) => at <= state.time).forEach((timer) => state.waitTimers.remove(timer));",
  ),
  "max-wait-ignored": core("approvals", /waitMs = maxWaitMs/, "waitMs"),
  "void-frees-nothing": core("holds", /\["reserved", "voided"\]/, '["live", "voided"]'),
  "repeat-of-released-reads-as-live": core("decisions", /aborted: "released"/, 'aborted: "live"'),
  "leg-of-0-is-reserved": core("accounts", /if \(claim\.amount === 0n\) continue;/, ""),

  // Clocks
  "wall-clock-expires-holds": scheduler(
    "timekeeper",
    /Math\.max\(this\.expected\(\), this\.keeper/,
    "Math.max(this.clock.now(), this.keeper",
    "clock",
    74,
  ),
  "stamps-always-believed": scheduler(
    "timekeeper",
    /time: this\.judge\(stamp\)/,
    "time: stamp",
    "clock",
  ),
  "witness-ignored": scheduler(
    "timekeeper",
    /witness\?\.boot === this\.boot \? /,
    "false ? ",
    "clock",
    195,
  ),
  "deadlines-stay-when-time-is-set": core(
    "passing-time",
    /hold\.expiresAt = moved\(hold\.expiresAt\)/,
    "{}",
    "clock",
  ),
  "time-never-goes-back": scheduler(
    "timekeeper",
    /private step\(byMs: number\): void \{/,
    "$& if (byMs < 0) return void (this.offset += byMs);",
    "clock",
  ),
  "wrong-wall-clock-raises-no-alarm": scheduler(
    "timekeeper",
    /this\.alarm\("wall", problem\);/,
    "",
    "clock",
    11,
  ),

  // Old ids
  "index-finds-nothing": index("catalog", /if \(record\) return/, "if (false) return", "rules", 16),
  "recall-left-out-of-the-log": scheduler(
    "intake",
    /this\.add\(keeper\.recall\(ids\)\)/,
    "keeper.recall(ids)",
    "replay",
  ),
};
