import fc from "fast-check";
import { expect, test } from "vitest";
import { assignPartitions } from "../src/assigner.js";
import { decodeClaim, encodeClaim } from "../src/group-protocol.js";

const claimsOf = (shares) =>
  shares.map((owned, index) => ({ memberId: `m${index}`, generation: 1, owned, standby: null }));
const owners = (claims, count) => assignPartitions(claims, count).map(({ owned }) => owned);

/** Members that keep standbys, and claim as a membership does. */
class Group {
  members = [];
  /** Each partition that went to a member, and whether that one was warm for it. */
  moves = [];
  joins = 0;
  generation = 0;

  constructor(readonly count) {}

  join(memberId = `m${this.joins++}`) {
    this.members.push({
      memberId,
      generation: 0,
      owned: [],
      gainedIn: {},
      standby: { following: [], warm: [] },
    });
    this.settle();
  }

  leave(member) {
    this.members = this.members.filter((each) => each !== member);
    this.settle();
  }

  settle() {
    for (let round = 0; round < 5; round++) {
      this.generation++;
      const shares = assignPartitions(this.members, this.count);
      for (const [index, member] of this.members.entries()) {
        const { owned, standby } = shares[index];
        const gained = owned.filter((partition) => !member.owned.includes(partition));
        for (const partition of gained)
          this.moves.push({ partition, wasWarm: member.standby.warm.includes(partition) });
        for (const partition of gained) member.gainedIn[partition] = this.generation;
        member.owned = owned;
        member.standby = { following: standby, warm: standby };
      }
      if (shares.every(({ awaited }) => awaited.length === 0)) return;
    }
    throw new Error("It does not settle.");
  }
}

test("whatever members claim, each partition gets one owner and shares are even", () => {
  const claimed = fc.array(fc.array(fc.integer({ min: -1, max: 20 })), { minLength: 1 });
  fc.assert(
    fc.property(claimed, fc.integer({ min: 1, max: 16 }), (owned, count) => {
      const shares = owners(claimsOf(owned), count);
      expect(shares.flat().sort((one, other) => one - other)).toEqual([...Array(count).keys()]);
      const sizes = shares.map((share) => share.length);
      expect(Math.max(...sizes) - Math.min(...sizes)).toBeLessThanOrEqual(1);
      expect(owners(claimsOf(shares), count)).toEqual(shares);
    }),
    { seed: 1 },
  );
});

test("a newcomer takes only its share, from what was gained last", () => {
  const gainedIn = { 0: 9, 1: 9, 2: 1, 3: 1, 4: 1, 5: 1 };
  const claims = claimsOf([[], [0, 2, 4], [1, 3, 5]]).map((claim) => ({ ...claim, gainedIn }));
  expect(owners(claims, 6).map(String)).toEqual(["0,1", "2,4", "3,5"]);
  expect(owners(claimsOf([[], [0]]), 1)).toEqual([[], [0]]);
});

test("a member that was away does not take back what another has owned since", () => {
  const [away, present] = claimsOf([[0], [0]]);
  expect(owners([away, { ...present, generation: 2 }], 1)).toEqual([[], [0]]);
});

test("as members come and go, shares even out, and a partition moves only to one that is warm", () => {
  const changes = fc.array(fc.option(fc.nat(), { freq: 2 }), { maxLength: 25, size: "max" });
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 24 }), changes, (count, leavers) => {
      const group = new Group(count);
      group.join();
      for (const leaver of leavers) {
        const { members } = group;
        group.moves = [];
        if (leaver === null || members.length === 1) group.join();
        else group.leave(members[leaver % members.length]);
        expect(group.moves.filter(({ wasWarm }) => !wasWarm)).toEqual([]);
        const sizes = group.members.map(({ owned }) => owned.length);
        expect(Math.max(...sizes) - Math.min(...sizes)).toBeLessThanOrEqual(1);
        const followed = group.members.flatMap(({ standby }) => standby.following);
        expect(followed).toHaveLength(group.members.length > 1 ? count : 0);
        expect(new Set(followed).size).toBe(followed.length);
      }
    }),
    { seed: 1, numRuns: 300 },
  );
});

test("in a rolling restart, only the restarted member's partitions move", () => {
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 24 }), fc.integer({ min: 2, max: 7 }), (count, size) => {
      const group = new Group(count);
      while (group.members.length < size) group.join();
      for (const member of [...group.members]) {
        group.moves = [];
        group.leave(member);
        group.join();
        const others = group.moves.filter(({ partition }) => !member.owned.includes(partition));
        expect(others).toEqual([]);
      }
    }),
    { seed: 1, numRuns: 300 },
  );
});

test("beside a member of the first release, a claim is the partitions owned", () => {
  const claim = { generation: 4, owned: [3, 1], standby: { following: [0], warm: [] } };
  const decoded = encodeClaim(["t"], claim).map(({ name, metadata }) => [
    name,
    decodeClaim(name, "m", metadata),
  ]);
  expect(Object.fromEntries(decoded)).toEqual({
    "earmark-copartitioned-2": { memberId: "m", ...claim },
    "earmark-copartitioned-1": { memberId: "m", generation: 0, owned: [3, 1], standby: null },
  });
});
