import { skips } from "@earmark/infra";
import { afterAll, describe, expect, test } from "vitest";
import { alertsAfter, promtoolMissing } from "../kafka/alerts.js";
import { cleanUp } from "../support/cli.js";

afterAll(cleanUp);

const alarm = (code) => `earmark_alarms_total{code="${code}"}`;

describe.skipIf(skips("the alert rules", promtoolMissing()))(
  "after a minute, Prometheus fires",
  () => {
    test.each([
      ['earmark_ledgers_in_doubt{partition="0"}', "0 1x5", ["EarmarkLedgerInDoubt"]],
      ['earmark_ledgers_in_doubt{partition="0"}', "1 0x5", []],
      [alarm("ledger_in_doubt"), "0 1x5", ["EarmarkLedgerAlarm"]],
      [alarm("doubt_ended"), "0 1x5", []],
      [alarm("clock_wrong"), "0 1x5", ["EarmarkClockWrong"]],
      ['earmark_clock_skew_seconds{partition="0"}', "-86400x6", ["EarmarkClockSkew"]],
      ['earmark_clock_skew_seconds{partition="0"}', "9x6", []],
      ['earmark_status_problems{code="old_wait"}', "0 1x5", ["EarmarkOldWait"]],
      ['earmark_status_problems{code="store_unusable"}', "1x6", ["EarmarkStoreFault"]],
      ['earmark_status_problems{code="input_undecided"}', "0 0 0 1x3", []],
    ])("for %s of %s: %j", async (series, values, alerts) => {
      expect(await alertsAfter("60s", [{ series, values }])).toEqual(alerts);
    });
  },
);
