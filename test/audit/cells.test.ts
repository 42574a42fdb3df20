import fc from "fast-check";
import { expect, test } from "vitest";
import { Cells } from "../../packages/audit/src/index/cells.js";

const EDGE = 2n ** 53n;
const amount = fc.oneof(
  fc.bigInt(-9n, 9n),
  fc.bigInt(EDGE - 9n, EDGE + 9n),
  fc.bigInt(-EDGE - 9n, 9n - EDGE),
  fc.bigInt(-(2n ** 256n), 2n ** 256n),
);

test("cells keep sums exact on either side of what a number holds", () => {
  fc.assert(
    fc.property(fc.array(amount, { maxLength: 100 }), (amounts) => {
      const [sums, copies] = [new Cells(), new Cells()];
      const at = sums.add(1);
      let sum = 0n;
      const expected = amounts.map((each, index) => {
        sum = index % 7 === 6 ? each : sum + each;
        sums[index % 7 === 6 ? "setAmount" : "addAmount"](at, each);
        copies.copy(copies.add(1), sums, at);
        return sum;
      });
      expect(expected.map((_, index) => copies.amount(index))).toEqual(expected);
      expect(expected.map((_, index) => copies.text(index))).toEqual(expected.map(String));
    }),
    { seed: 1, numRuns: 300 },
  );
});
