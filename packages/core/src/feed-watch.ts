import { awaits, endDoubts, raiseDoubt } from "./doubt.js";
import type { DoubtCause } from "./facts.js";
import { type Ledger, NO_VERSION, type Posting, type State } from "./state.js";

// The two doubts that come of time alone: a gap that stays open, and a feed that says nothing.

const WATCHED = ["gap", "silence"] as const;

function dueAt({ settings }: State, ledger: Ledger, cause: DoubtCause): number {
  const since = cause === "gap" ? ledger.parkedByAge.peek()?.since : ledger.feed.heardAt;
  const limitMs = cause === "gap" ? settings.maxGapMs : settings.maxSilenceMs;
  return limitMs && typeof since === "number" ? since + limitMs : Number.POSITIVE_INFINITY;
}

/** Sets the ledger's timer anew. */
export function watch(state: State, ledger: Ledger): void {
  state.watched.remove(ledger);
  const unraised = WATCHED.filter(
    (cause) => !ledger.feed.doubts.some((doubt) => doubt.cause === cause),
  );
  ledger.watchedUntil = Math.min(...unraised.map((cause) => dueAt(state, ledger, cause)));
  if (Number.isFinite(ledger.watchedUntil)) state.watched.add(ledger);
}

export function doubtOverdueFeeds(state: State): void {
  const { maxGapMs, maxSilenceMs } = state.settings;
  for (
    let ledger = state.watched.peek();
    ledger && ledger.watchedUntil <= state.time;
    ledger = state.watched.peek()
  ) {
    if (dueAt(state, ledger, "gap") <= state.time) {
      const at =
        ledger.settledVersion === NO_VERSION
          ? "the ledger's first version"
          : `what follows version ${ledger.settledVersion}`;
      raiseDoubt(state, ledger, "gap", `${at} has been missing for ${maxGapMs} ms`);
    }
    if (dueAt(state, ledger, "silence") <= state.time)
      raiseDoubt(state, ledger, "silence", `no settlement has come for ${maxSilenceMs} ms`);
    watch(state, ledger);
  }
}

/** Once a ledger has versions, those without are not its feed's: the dispatcher sends such. */
export function hear(state: State, ledger: Ledger, { version, resync }: Posting): void {
  const isFeed = version !== null || resync || ledger.settledVersion === NO_VERSION;
  if (isFeed && state.settings.rules >= 2) ledger.feed.heardAt = state.time;
}

/**
 * Ends the doubts whose cause is gone, now that `settlement` has been applied or found to be a repeat.
 * Says whether approvals go on again.
 */
export function reviewDoubts(state: State, ledger: Ledger, settlement?: Posting): boolean {
  const goesOn = endDoubts(state, ledger, (doubt) =>
    doubt.cause === "gap" || doubt.cause === "silence"
      ? dueAt(state, ledger, doubt.cause) > state.time
      : settlement !== undefined && awaits(state, doubt, settlement),
  );
  watch(state, ledger);
  return goesOn;
}
