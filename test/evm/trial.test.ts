import { afterAll, expect, test } from "vitest";
import { cleanUp } from "../support/cli.js";
import { noChain } from "./chain.js";
import { faultsIn, payoutsTrial } from "./trial.js";

afterAll(cleanUp);

test.skipIf(noChain)(
  "through every fault, each payout is paid once or released, and the balances are the chain's",
  { timeout: 300_000 },
  async () => {
    const outcome = await payoutsTrial({ payouts: 120, laps: 1, seed: 1 });
    expect(faultsIn(outcome)).toEqual([]);
    expect(outcome.paid).toBeGreaterThan(100);
    expect(outcome.released).toBeGreaterThan(0);
  },
);
