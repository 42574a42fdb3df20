import { isKept, keep, settlementContent } from "./content.js";
import type { DoubtCause } from "./facts.js";
import { retimePayouts } from "./reservations.js";
import { failsClosed } from "./settings.js";
import { raiseAlarm, type Subject } from "./settlement-reports.js";
import type { Doubt, Ledger, Posting, State } from "./state.js";
import type { ByteWriter } from "./structures/bytes.js";

/** Past this many awaited settlements, only a resync ends a ledger's doubt. */
const MOST_AWAITED = 1000;

const RESYNC = "compare the balances with the ledger's own, and send a resync";

/** What ends a doubt, in words for whoever reads the alarm. */
function cureOf({ cause, version, id }: Doubt): string {
  if (cause === "gap") return "send the settlement that is missing, or a resync";
  if (cause === "silence")
    return "bring the feed back; any settlement of it will do, even a repeat";
  if (cause === "feed_broken")
    return "see that the source is right, and run its follower once with --reload";
  if (version === null && id === null) return RESYNC;
  return `send ${nameOf({ version, id })} again in good form, or a resync`;
}

export function nameOf({ version, id }: Omit<Subject, "ledger">): string {
  if (version !== null) return `settlement ${version}`;
  return id === null ? "a settlement" : `settlement ${JSON.stringify(id)}`;
}

export function haltedMessage({ feed: { doubts } }: Ledger): string {
  const causes = [...new Set(doubts.map(({ cause }) => cause))].join(", ");
  return `the ledger's feed is in doubt (${causes}), so nothing is approved; send it again later`;
}

const changesOf = (state: State, settlement: Posting): ByteWriter =>
  settlementContent(state, { ...settlement, covers: null });

/**
 * Puts a ledger in doubt, and says why. With `awaited`, that settlement ends the doubt by coming in
 * good form. The same doubt raised again is no news.
 */
export function raiseDoubt(
  state: State,
  ledger: Ledger,
  cause: DoubtCause,
  why: string,
  about: Omit<Subject, "ledger"> = { version: null, id: null },
  awaited: Posting | boolean = false,
): void {
  if (state.settings.rules < 2) return;
  const { feed } = ledger;
  const isAwaited = awaited && feed.doubts.length < MOST_AWAITED;
  const doubt: Doubt = {
    cause,
    version: isAwaited ? about.version : null,
    id: isAwaited && about.version === null ? about.id : null,
    changes:
      isAwaited && awaited !== true && !awaited.part ? keep(changesOf(state, awaited)) : null,
  };
  const isSame = (other: Doubt): boolean =>
    other.cause === cause &&
    other.version === doubt.version &&
    other.id === doubt.id &&
    `${other.changes}` === `${doubt.changes}`;
  if (feed.doubts.some(isSame)) return;
  setDoubts(state, ledger, [...feed.doubts, doubt]);
  // Only `restateDoubt` lifts a stop, since its caller retries the waiting.
  if (failsClosed(state.settings)) setHalted(state, ledger, true);
  announce(state, ledger, doubt, why, about);
}

export function setDoubts(state: State, { feed }: Ledger, doubts: readonly Doubt[]): void {
  state.counts.doubted += Math.sign(doubts.length) - Math.sign(feed.doubts.length);
  feed.doubts = doubts;
}

function setHalted(state: State, ledger: Ledger, isHalted: boolean): void {
  const { feed } = ledger;
  if (feed.isHalted === isHalted) return;
  const haltedMs = state.time - (feed.haltedAt ?? state.time);
  feed.isHalted = isHalted;
  if (isHalted) feed.haltedAt = state.time;
  else delete feed.haltedAt;
  retimePayouts(state, ledger, haltedMs);
}

function announce(
  state: State,
  ledger: Ledger,
  doubt: Doubt,
  why: string,
  about: Omit<Subject, "ledger">,
): void {
  const halted = ledger.feed.isHalted;
  const effect = halted
    ? "Nothing is approved until then"
    : "Approvals go on, as --fail-closed is off";
  const message = `the balances may be wrong: ${why}. To end the doubt, ${cureOf(doubt)}. ${effect}`;
  raiseAlarm(state, { ...about, ledger: ledger.name }, "ledger_in_doubt", message, {
    cause: doubt.cause,
    halted,
  });
}

/** Ends some of a ledger's doubts. Says whether approvals go on again, so that the waiting need a retry. */
export function endDoubts(
  state: State,
  ledger: Ledger,
  isOver: (doubt: Doubt) => boolean,
): boolean {
  const { feed } = ledger;
  if (feed.doubts.length === 0) return false;
  setDoubts(
    state,
    ledger,
    feed.doubts.filter((doubt) => !isOver(doubt)),
  );
  if (feed.doubts.length > 0) return false;
  const wasHalted = feed.isHalted;
  setHalted(state, ledger, false);
  const subject = { ledger: ledger.name, version: null, id: null };
  raiseAlarm(state, subject, "doubt_ended", "the ledger is no longer in doubt", { halted: false });
  return wasHalted;
}

/** Whether a doubt awaited this settlement. Another in its place mends nothing. */
export function awaits(state: State, doubt: Doubt, settlement: Posting): boolean {
  if (settlement.resync) return false;
  const isNamed =
    doubt.version === null
      ? doubt.id !== null && doubt.id === settlement.id
      : doubt.version === settlement.version;
  return isNamed && (!doubt.changes || isKept(doubt.changes, changesOf(state, settlement)));
}

/** After `failClosed` may have changed. Says whether approvals go on again. */
export function restateDoubt(state: State, ledger: Ledger): boolean {
  const {
    doubts: [first],
    isHalted,
  } = ledger.feed;
  if (!first || isHalted === failsClosed(state.settings)) return false;
  setHalted(state, ledger, !isHalted);
  announce(state, ledger, first, "it was in doubt when the scheduler started", first);
  return isHalted;
}
