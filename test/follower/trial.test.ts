import { afterAll, expect, test } from "vitest";
import { cleanUp } from "../support/cli.js";
import { noSource } from "./support.js";
import { walletsTrial } from "./trial.js";

afterAll(cleanUp);

test.skipIf(noSource)(
  "100,000 wallets are never overdrawn, and agree in the end, whatever is killed",
  { timeout: 600_000 },
  async () => {
    const { approved, refused, deposits, faultsFound } = await walletsTrial({
      withdrawals: 3000,
      faults: 6,
      seed: 1,
    });
    expect(faultsFound).toEqual({ checksFired: 0, differences: 0, stillReserved: 0, alarms: 0 });
    expect(Math.min(approved, refused, deposits)).toBeGreaterThan(100);
  },
);
