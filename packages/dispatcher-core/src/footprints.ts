import type { Footprint } from "@earmark/core";
import { GenerationSet, hashKey } from "./generation-set.js";

/** Absent sets are empty. An absent or zero mask touches every partition. */
export type FootprintSets = Partial<Footprint>;

const [NODE, EDGE, ATTACHMENT, PORT] = [0, 1, 2, 3];
/** Each key has the factor masks of its readers and of its writers, in two words each. */
const [READERS, WRITERS, WORDS_PER_KEY] = [0, 2, 4];

interface Claim {
  readonly key: string;
  readonly hash: number;
  readonly isWrite: boolean;
}

interface Claims {
  readonly claims: readonly Claim[];
  readonly low: number;
  readonly high: number;
}

function gather(into: Claim[], kind: number, isWrite: boolean, keys?: readonly string[]): void {
  if (keys) for (const key of keys) into.push({ key, hash: hashKey(kind, key), isWrite });
}

function claimsOf(footprint: FootprintSets): Claims {
  const claims: Claim[] = [];
  gather(claims, NODE, false, footprint.nodeReads);
  gather(claims, NODE, true, footprint.nodeWrites);
  gather(claims, EDGE, false, footprint.edgeReads);
  gather(claims, EDGE, true, footprint.edgeWrites);
  gather(claims, ATTACHMENT, false, footprint.attachmentReads);
  gather(claims, ATTACHMENT, true, footprint.attachmentWrites);
  // A port has one claimant, whichever way it is used.
  gather(claims, PORT, true, footprint.portsIn);
  gather(claims, PORT, true, footprint.portsOut);
  const mask = footprint.factorMask;
  if (!mask) return { claims, low: -1, high: -1 };
  const low = Number(BigInt.asIntN(32, mask));
  return { claims, low, high: Number(BigInt.asIntN(32, mask >> 32n)) };
}

/**
 * Admits footprints that are independent of all admitted so far. Two conflict when their factor
 * masks meet and one writes what the other reads or writes, or both claim a port. The cost of a
 * call follows the size of its footprint, not the number admitted.
 */
export class FootprintScheduler {
  private readonly active = new GenerationSet();
  private readonly masks: number[] = [];
  private masksInUse = 0;
  /** Of all that were admitted. */
  private low = 0;
  private high = 0;

  /** Checks, then marks: a footprint that is turned away marks nothing. */
  reserve(footprint: FootprintSets): boolean {
    const claims = claimsOf(footprint);
    if (this.meets(claims)) return false;
    this.take(claims);
    return true;
  }

  conflicts(footprint: FootprintSets): boolean {
    return this.meets(claimsOf(footprint));
  }

  /** Marks without checking, so that nothing later overtakes a footprint that had to wait. */
  mark(footprint: FootprintSets): void {
    this.take(claimsOf(footprint));
  }

  /** Forgets everything admitted. */
  clear(): void {
    this.active.clear();
    this.masksInUse = this.low = this.high = 0;
  }

  private meets({ claims, low, high }: Claims): boolean {
    if (((this.low & low) | (this.high & high)) === 0) return false;
    let suspects = 0;
    for (const { hash } of claims) suspects += Number(this.active.mayHave(hash));
    if (suspects === 0) return false;
    for (const { key, hash, isWrite } of claims) {
      const at = WORDS_PER_KEY * this.active.find(hash, key);
      if (at < 0) continue;
      if (this.overlaps(at + WRITERS, low, high)) return true;
      if (isWrite && this.overlaps(at + READERS, low, high)) return true;
    }
    return false;
  }

  private overlaps(at: number, low: number, high: number): boolean {
    return (((this.masks[at] ?? 0) & low) | ((this.masks[at + 1] ?? 0) & high)) !== 0;
  }

  private take({ claims, low, high }: Claims): void {
    const { masks } = this;
    this.low |= low;
    this.high |= high;
    for (const { key, hash, isWrite } of claims) {
      const first = WORDS_PER_KEY * this.active.add(hash, key);
      while (this.masksInUse < first + WORDS_PER_KEY) masks[this.masksInUse++] = 0;
      const at = first + (isWrite ? WRITERS : READERS);
      masks[at] = (masks[at] ?? 0) | low;
      masks[at + 1] = (masks[at + 1] ?? 0) | high;
    }
  }
}
