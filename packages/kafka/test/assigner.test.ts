import fc from "fast-check";
import { expect, test } from "vitest";
import { assignPartitions } from "../src/assigner.js";

const claimsOf = (shares) => shares.map((owned, index) => ({ memberId: `m${index}`, owned }));

test("whatever members claim, each partition gets one owner and shares are even", () => {
  const claimed = fc.array(fc.array(fc.integer({ min: -1, max: 20 })), { minLength: 1 });
  fc.assert(
    fc.property(claimed, fc.integer({ min: 1, max: 16 }), (owned, count) => {
      const shares = assignPartitions(claimsOf(owned), count);
      expect(shares.flat().sort((one, other) => one - other)).toEqual([...Array(count).keys()]);
      const sizes = shares.map((share) => share.length);
      expect(Math.max(...sizes) - Math.min(...sizes)).toBeLessThanOrEqual(1);
      expect(assignPartitions(claimsOf(shares), count)).toEqual(shares);
    }),
    { seed: 1 },
  );
});

test("a newcomer takes only its share, and a standby takes nothing", () => {
  expect(assignPartitions(claimsOf([[], [0, 2, 4], [1, 3, 5]]), 6)).toEqual([
    [4, 5],
    [0, 2],
    [1, 3],
  ]);
  expect(assignPartitions(claimsOf([[], [0]]), 1)).toEqual([[], [0]]);
});
