import type { Footprint } from "@earmark/core";
import { GenerationSet } from "./generation-set.js";

/** Absent sets are empty. An absent or zero mask touches every partition. */
export type FootprintSets = Partial<Footprint>;

interface Claims {
  readonly reads: readonly string[];
  readonly writes: readonly string[];
  readonly low: number;
  readonly high: number;
}

/**
 * The letter keeps kinds apart. It also keeps a key from looking like an integer, the one kind of
 * string that V8 hashes without its random seed, so that nobody can choose keys that collide.
 */
function gather(into: string[], kind: string, keys: readonly string[] | undefined): void {
  if (keys) for (const key of keys) into.push(kind + key);
}

function claimsOf(footprint: FootprintSets): Claims {
  const reads: string[] = [];
  const writes: string[] = [];
  gather(reads, "n", footprint.nodeReads);
  gather(reads, "e", footprint.edgeReads);
  gather(reads, "a", footprint.attachmentReads);
  gather(writes, "n", footprint.nodeWrites);
  gather(writes, "e", footprint.edgeWrites);
  gather(writes, "a", footprint.attachmentWrites);
  // A port has one claimant, whichever way it is used.
  gather(writes, "p", footprint.portsIn);
  gather(writes, "p", footprint.portsOut);
  const mask = footprint.factorMask;
  if (!mask) return { reads, writes, low: -1, high: -1 };
  const low = Number(BigInt.asIntN(32, mask));
  return { reads, writes, low, high: Number(BigInt.asIntN(32, mask >> 32n)) };
}

/**
 * Admits footprints that are independent of all admitted so far. Two conflict when their factor
 * masks meet and one writes what the other reads or writes, or both claim a port. The cost of a
 * call follows the size of its footprint, not the number admitted.
 */
export class FootprintScheduler {
  private readonly active = new GenerationSet();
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
    this.low = this.high = 0;
  }

  private meets({ reads, writes, low, high }: Claims): boolean {
    if (((this.low & low) | (this.high & high)) === 0) return false;
    for (const key of writes) {
      const seen = this.active.find(key);
      if (!seen) continue;
      if (((seen.readLow | seen.writeLow) & low) | ((seen.readHigh | seen.writeHigh) & high))
        return true;
    }
    for (const key of reads) {
      const seen = this.active.find(key);
      if (seen && (seen.writeLow & low) | (seen.writeHigh & high)) return true;
    }
    return false;
  }

  private take({ reads, writes, low, high }: Claims): void {
    this.low |= low;
    this.high |= high;
    for (const key of reads) {
      const stamp = this.active.stamp(key);
      stamp.readLow |= low;
      stamp.readHigh |= high;
    }
    for (const key of writes) {
      const stamp = this.active.stamp(key);
      stamp.writeLow |= low;
      stamp.writeHigh |= high;
    }
  }
}
