export interface Claim {
  readonly memberId: string;
  readonly owned: readonly number[];
}

/**
 * Shares partitions evenly, and moves as few as that allows: a move costs its new owner a recovery.
 * Shares are in the order of the claims.
 */
export function assignPartitions(claims: readonly Claim[], count: number): number[][] {
  const free = new Set(Array.from({ length: count }, (_, partition) => partition));
  const shares = claims.map(({ owned }) => owned.filter((partition) => free.delete(partition)));
  const fewest = Math.floor(count / claims.length);
  const largestFirst = shares.toSorted((one, other) => other.length - one.length);
  const quota = (rank: number): number => fewest + (rank < count % claims.length ? 1 : 0);
  const spare = [...free, ...largestFirst.flatMap((share, rank) => share.splice(quota(rank)))];
  for (const [rank, share] of largestFirst.entries()) {
    share.push(...spare.splice(0, quota(rank) - share.length));
    share.sort((one, other) => one - other);
  }
  return shares;
}
