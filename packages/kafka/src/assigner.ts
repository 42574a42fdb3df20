export interface Claim {
  readonly memberId: string;
  /** In which it was given `owned`. Of two that claim a partition, the later holds. */
  readonly generation: number;
  readonly owned: readonly number[];
  /** For each of `owned`, the generation in which it gained it. */
  readonly gainedIn?: Readonly<Record<number, number>>;
  /** Those that it follows as a standby, and those that it could take at once. Null: it keeps none. */
  readonly standby: {
    readonly following: readonly number[];
    readonly warm: readonly number[];
  } | null;
}

export interface Share {
  readonly owned: number[];
  /** To follow, so as to take over at once. */
  readonly standby: number[];
  /** Those of `standby` that become its own when it is warm for them, and joins again. */
  readonly awaited: number[];
}

interface Member extends Share {
  readonly claim: Claim;
}

/**
 * Shares partitions evenly, and moves as few as that allows. A partition whose owner is gone goes to
 * its standby, and a living owner keeps its own until the next is warm. Shares are in the claims' order.
 */
export function assignPartitions(claims: readonly Claim[], count: number): Share[] {
  const shares = claims.map((claim): Member => ({ claim, owned: [], standby: [], awaited: [] }));
  // The coordinator lists members in any order, which must not decide ties.
  const members = shares.toSorted((one, other) =>
    one.claim.memberId < other.claim.memberId ? -1 : 1,
  );
  const free = new Set(Array.from({ length: count }, (_, partition) => partition));
  for (const member of sortedBy(members, ({ claim }) => -claim.generation)) {
    const longestHeldFirst = sortedBy(member.claim.owned, (each) => gainedIn(member, each));
    member.owned.push(...longestHeldFirst.filter((partition) => free.delete(partition)));
  }
  for (const partition of free) {
    const warm = members.filter((member) => isWarm(member, partition));
    const [heir] = sortedBy(warm, ({ owned }) => owned.length);
    if (heir && free.delete(partition)) heir.owned.push(partition);
  }
  balance(members, [...free], count);
  placeStandbys(members, count);
  return shares.map(({ owned, standby, awaited }) => ({
    owned: sortedBy(owned, Number),
    standby: sortedBy([...new Set([...standby, ...awaited])], Number),
    awaited: sortedBy(awaited, Number),
  }));
}

function balance(members: Member[], free: number[], count: number): void {
  const room = new Map<Member, number>();
  const spare: { partition: number; owner?: Member }[] = free.map((partition) => ({ partition }));
  const fewest = Math.floor(count / members.length);
  const ranked = sortedBy(
    members,
    ({ owned }) => (owned.length > fewest ? 0 : 1),
    (member) => gainedIn(member, member.owned[fewest] ?? -1),
  );
  for (const [rank, member] of ranked.entries()) {
    const quota = fewest + (rank < count % members.length ? 1 : 0);
    // The latest gains go, so a member that comes back gets what it had, and nothing else moves.
    spare.push(...member.owned.splice(quota).map((partition) => ({ partition, owner: member })));
    room.set(member, quota - member.owned.length);
  }
  for (const isFit of [isWarm, follows, () => true]) {
    for (const each of spare.splice(0)) {
      const { partition, owner } = each;
      const next = members.find((member) => room.get(member) && isFit(member, partition));
      if (!next) {
        spare.push(each);
        continue;
      }
      room.set(next, (room.get(next) ?? 0) - 1);
      const mustWait = owner && next.claim.standby && !isWarm(next, partition);
      if (mustWait) next.awaited.push(partition);
      (mustWait ? owner : next).owned.push(partition);
    }
  }
}

/** One for each partition. An owner's are spread over the others, so that they can share its work. */
function placeStandbys(members: Member[], count: number): void {
  const willing = members.filter(({ claim }) => claim.standby);
  const homeless: [partition: number, others: Member[], owner: Member][] = [];
  const takenFrom = (owner: Member, { standby }: Member): number =>
    standby.filter((partition) => owner.owned.includes(partition)).length;
  for (const owner of members) {
    const others = willing.filter((member) => member !== owner);
    const hasRoom = (member: Member): boolean =>
      member.standby.length < Math.ceil(count / willing.length) &&
      takenFrom(owner, member) < Math.ceil(owner.owned.length / others.length);
    for (const partition of sortedBy(owner.owned, Number)) {
      const present = others.filter((member) => follows(member, partition) && hasRoom(member));
      const [kept] = sortedBy(present, (member) => (isWarm(member, partition) ? 0 : 1));
      if (kept) kept.standby.push(partition);
      else homeless.push([partition, others, owner]);
    }
  }
  for (const [partition, others, owner] of homeless) {
    const [chosen] = sortedBy(
      others,
      (member) => takenFrom(owner, member),
      (member) => member.standby.length,
      (member) => (follows(member, partition) ? 0 : 1),
    );
    chosen?.standby.push(partition);
  }
}

function gainedIn({ claim }: Member, partition: number): number {
  return claim.gainedIn?.[partition] ?? Number.MAX_SAFE_INTEGER;
}

function isWarm({ claim }: Member, partition: number): boolean {
  return claim.standby?.warm.includes(partition) ?? false;
}

function follows(member: Member, partition: number): boolean {
  return isWarm(member, partition) || Boolean(member.claim.standby?.following.includes(partition));
}

/** Least first, by the first of `keys` in which two differ. */
function sortedBy<T>(items: readonly T[], ...keys: ((item: T) => number)[]): T[] {
  return items.toSorted((one, other) => keys.reduce((by, key) => by || key(one) - key(other), 0));
}
