import { recoverPayouts } from "@earmark/dispatcher-journal";
import type { Check, Problem } from "./check.js";

export const rail: Check = {
  name: "rail",
  claim: "no rail has paused its payouts",
  async run({ stores, logger }) {
    const log = await stores.uncheckedJournals();
    const { partitions } = await log.existingManifest();
    // Each partition records what the one rail says.
    const problems = new Map<string, Problem>();
    for (let partition = 0; partition < partitions; partition++) {
      const recovery = await recoverPayouts(log.journal("dispatcher", partition), logger);
      await recovery.catchUp();
      for (const { ledger, cause, message } of recovery.keeper.dispatch.pauses) {
        const words = `payouts are paused (${cause}): ${message}`;
        problems.set(`${cause} ${ledger}`, { code: "rail_paused", ledger, message: words });
      }
    }
    return { problems: [...problems.values()] };
  },
};
