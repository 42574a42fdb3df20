import { isKept, keep, settlementContent } from "./content.js";
import { CAME_WITH_VERSION, REMEMBERED_VERSION } from "./remembered.js";
import type { Ledger, Posting, State } from "./state.js";
import { ByteWriter } from "./structures/bytes.js";
import { present } from "./structures/invariant.js";

// What is kept of applied settlements, to tell a repeat from a second one in the same place.

export type Likeness = "new" | "same" | "other";

/** Parts belong together only if they agree on all that is not a list. */
export function assemblyKey({
  ledger,
  id,
  version,
  previous,
  covers,
  part,
  resync,
}: Posting): string {
  return JSON.stringify([
    ledger,
    id,
    version,
    previous,
    covers ? [covers.through] : null,
    part?.count,
    resync,
  ]);
}

export function digestKey(settlement: Posting): string {
  return settlement.part
    ? `${settlement.part.index}${assemblyKey(settlement)}`
    : `${settlement.version}`;
}

function exactContent(state: State, settlement: Posting): ByteWriter {
  const { id, previous, covers } = settlement;
  return settlementContent(state, settlement, {
    id: id ?? undefined,
    previous,
    hasCovers: covers !== null,
  });
}

/** A versioned settlement against the one applied at its version, or a part against its earlier self. */
export function likenessByDigest(state: State, ledger: Ledger, settlement: Posting): Likeness {
  const ordinal = state.digests.find(ledger.number, digestKey(settlement));
  if (ordinal < 0) return "new";
  const { part, version } = settlement;
  // Its version may have been applied anew since, in another cut.
  if (part && version !== null) {
    const resyncs = state.digests.body(ordinal).skipBlock().uint();
    if (wasUndone(ledger, { version, resyncs })) return "new";
  }
  return state.digests.body(ordinal).matchesBlock(exactContent(state, settlement))
    ? "same"
    : "other";
}

/** Whether a resync has gone to before a version, since the ledger had had so many. */
function wasUndone({ feed }: Ledger, then: { version: number; resyncs: number }): boolean {
  return feed.resyncs.slice(then.resyncs).some((at) => at < then.version);
}

export function isSameContent(state: State, one: Posting, other: Posting): boolean {
  return isKept(keep(exactContent(state, one)), exactContent(state, other));
}

export function rememberDigest(
  state: State,
  ledger: Ledger,
  settlement: Posting,
  digests = state.digests,
): void {
  const key = digestKey(settlement);
  const earlier = digests.find(ledger.number, key);
  if (earlier >= 0) digests.remove(earlier);
  const body = new ByteWriter().block(exactContent(state, settlement));
  if (settlement.part) body.uint(ledger.feed.resyncs.length);
  digests.add(ledger.number, key, body, 0, state.time, null);
}

const isVersioned = ({ version, resync }: Posting): boolean => version !== null && !resync;

/** `through` goes with the version, so the two forms of one settlement may differ in it. */
function idContent(state: State, settlement: Posting, hasThrough: boolean): ByteWriter {
  const { covers, resync, version } = settlement;
  const compared =
    hasThrough || !covers ? settlement : { ...settlement, covers: { ...covers, through: null } };
  return settlementContent(state, compared, resync && { version });
}

/** Against the one that was applied under its id. */
export function likenessById(state: State, ledger: Ledger, settlement: Posting): Likeness {
  const ids = state.settlementIds;
  const ordinal = settlement.id === null ? -1 : ids.find(ledger.number, settlement.id);
  if (ordinal < 0) return "new";
  const matches = (hasThrough: boolean): boolean =>
    ids.body(ordinal).matchesBlock(idContent(state, settlement, hasThrough));
  const wasVersioned = ids.state(ordinal) === CAME_WITH_VERSION;
  const isSame = matches(true) || ((wasVersioned || isVersioned(settlement)) && matches(false));
  if (!wasVersioned || !isVersioned(settlement)) return isSame ? "same" : "other";
  // Between two versions an id need not be unique, and a resync to before the first has undone it.
  const first = REMEMBERED_VERSION.read(ids.body(ordinal).skipBlock());
  return isSame && !wasUndone(ledger, first) ? "same" : "new";
}

export function rememberId(state: State, ledger: Ledger, settlement: Posting): void {
  const ids = state.settlementIds;
  const id = present(settlement.id);
  const earlier = ids.find(ledger.number, id);
  if (earlier >= 0) ids.remove(earlier);
  const hasVersion = isVersioned(settlement);
  const body = new ByteWriter().block(idContent(state, settlement, !hasVersion));
  if (hasVersion)
    REMEMBERED_VERSION.write(body, {
      version: present(settlement.version),
      resyncs: ledger.feed.resyncs.length,
    });
  ids.add(
    ledger.number,
    id,
    body,
    hasVersion ? CAME_WITH_VERSION : 0,
    state.time,
    settlement.createdAt,
  );
}
