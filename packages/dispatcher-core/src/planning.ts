import { createHash } from "node:crypto";
import { type ApprovedPayout, senderOf, weightOf } from "./approved.js";
import { DrainQueue } from "./drain.js";
import { FootprintScheduler } from "./footprints.js";

/** Besides its footprint, a payout claims its sender, if it has one, whatever its factor mask says. */
export class Claims {
  private readonly footprints = new FootprintScheduler();
  private readonly senders = new Set<string | null>();

  conflicts({ payout: { sender, footprint } }: ApprovedPayout): boolean {
    return this.senders.has(sender) || (footprint !== null && this.footprints.conflicts(footprint));
  }

  mark({ payout: { sender, footprint } }: ApprovedPayout): void {
    if (sender !== null) this.senders.add(sender);
    if (footprint) this.footprints.mark(footprint);
  }

  clear(): void {
    this.senders.clear();
    this.footprints.clear();
  }
}

export interface BundleLimits {
  readonly bundleSize: number;
  /** A bundle is closed once it has reached this. */
  readonly bundleBytes: number;
}

export interface PlannedBundle {
  readonly payouts: ApprovedPayout[];
  readonly isFull: boolean;
}

/**
 * Cuts `candidates`, in order, into bundles that are independent of each other and of all that is
 * `unpaid` in earlier bundles. One that conflicts is left out, and so is every later one that
 * conflicts with it: nothing is overtaken, so nothing starves.
 */
export function* planBundles(
  candidates: Iterable<ApprovedPayout>,
  unpaid: Iterable<ApprovedPayout>,
  { bundleSize, bundleBytes }: BundleLimits,
): Generator<PlannedBundle, void> {
  const taken = new Claims();
  for (const payout of unpaid) taken.mark(payout);
  let payouts: ApprovedPayout[] = [];
  let bytes = 0;
  for (const candidate of candidates) {
    if (taken.conflicts(candidate)) {
      taken.mark(candidate);
      continue;
    }
    payouts.push(candidate);
    bytes += weightOf(candidate);
    if (payouts.length < bundleSize && bytes < bundleBytes) continue;
    for (const payout of payouts) taken.mark(payout);
    yield { payouts, isFull: true };
    payouts = [];
    bytes = 0;
  }
  if (payouts.length > 0) yield { payouts, isFull: false };
}

/** The dispatcher has one kind of work, so its drain has one rule. */
const PAY_RULE = 0;

/**
 * A bundle's payouts in waves: those of one wave may run in parallel, once the wave before is done.
 * The scope is the sender, so the drain's nonce keeps each sender's payouts in the order given.
 */
export function planWaves(payouts: readonly ApprovedPayout[]): ApprovedPayout[][] {
  const queue = new DrainQueue<ApprovedPayout>();
  for (const each of payouts)
    queue.add(createHash("sha256").update(senderOf(each)).digest(), PAY_RULE, each);
  const claims = new Claims();
  const waves: ApprovedPayout[][] = [];
  for (let left = queue.drain(); left.length > 0; claims.clear()) {
    const wave: ApprovedPayout[] = [];
    const later: ApprovedPayout[] = [];
    for (const payout of left) {
      (claims.conflicts(payout) ? later : wave).push(payout);
      claims.mark(payout);
    }
    waves.push(wave);
    left = later;
  }
  return waves;
}
