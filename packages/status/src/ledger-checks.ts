import type { Survey } from "@earmark/audit";
import type { Check } from "./check.js";
import { INDEX_BEHIND } from "./flow-checks.js";
import type { Problem } from "./views.js";
import { ageText, counted, named } from "./words.js";

function fromSurvey(name: string, claim: string, find: (survey: Survey) => Problem[]): Check {
  return {
    name,
    claim,
    async run(subject) {
      const survey = await subject.survey();
      return { problems: find(survey), unchecked: survey.behind > 0 ? INDEX_BEHIND : undefined };
    },
  };
}

export const doubt = fromSurvey("doubt", "no ledger is in doubt", ({ doubts }) =>
  doubts.map(({ ledger, halted, alarms }) => ({
    code: "ledger_in_doubt",
    ledger,
    message: `its balances may be wrong (${alarms.map(({ cause }) => cause).join(", ")}), and approvals ${halted ? "have stopped" : "go on"}. Its alarm ledger_in_doubt says which settlement ends that; earmark resync always does`,
  })),
);

export const gaps = fromSurvey("gaps", "no feed has a gap", (survey) =>
  survey.gaps.map(({ ledger, count, ageMs, previous, settledVersion }) => {
    const at = settledVersion === null ? "has no version yet" : `is at version ${settledVersion}`;
    const cure =
      previous < (settledVersion ?? 0)
        ? "That turn has passed, so look for a second publisher, and send earmark resync"
        : `Send the missing settlements up to version ${previous}, or earmark resync`;
    const message = `the feed has had a gap for ${ageText(ageMs)}: the ledger ${at}, and ${counted(count, "settlement is", "settlements are")} parked until version ${previous}. ${cure}`;
    return { code: "feed_gap", ledger, message };
  }),
);

export const feeds = fromSurvey(
  "feeds",
  "every ledger with open withdrawals has settled lately",
  ({ silent }) =>
    silent.map(({ ledger, ageMs }) => ({
      code: "feed_silent",
      ledger,
      message: `its last settlement came ${ageText(ageMs)} ago, and withdrawals are open. Check its feed; have a quiet one repeat its last settlement, or raise --old-settlement-ms`,
    })),
);

export const waits = fromSurvey("waits", "no withdrawal has waited long", (survey) =>
  survey.waits.map(({ ledger, id, count, ageMs }) => ({
    code: "old_wait",
    ledger,
    message: `${named(id)} has waited for ${ageText(ageMs)}${count > 1 ? `, the longest of ${count}` : ""}. Have the feed settle its version, or release it; --max-wait-ms ends such waits`,
  })),
);

export const commits = fromSurvey("commits", "no hold has been committed for long", (survey) =>
  survey.commits.map(({ ledger, id, count, ageMs }) => ({
    code: "old_commit",
    ledger,
    message: `${named(id)} has been committed for ${ageText(ageMs)}${count > 1 ? `, the longest of ${count} old holds` : ""}, and never expires. Find out whether it was paid: if so, cover it in a settlement, and if not, abort it. A payout's page says what it waits for`,
  })),
);

export const payouts = fromSurvey(
  "payouts",
  "no bundle is unknown, and no payout unsure",
  ({ unknownBundles, unsurePayouts }) => [
    ...unknownBundles.map(({ ledger, key }) => ({
      code: "bundle_unknown" as const,
      ledger,
      message: `nobody knows whether the bundle ${key} was paid, so its money stays reserved. Find out from the rail, then run earmark resolve ${key} with --paid, --unpaid or --receipt`,
    })),
    ...unsurePayouts.map(({ ledger, count }) => ({
      code: "payouts_unsure" as const,
      ledger,
      message: `${counted(count, "payout")} may have been paid in the time that a restore has lost. Find out from the rail, then see earmark unsure`,
    })),
  ],
);
