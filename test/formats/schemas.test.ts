import { createHash } from "node:crypto";
import { avroPayoutFacts, avroPayoutInputs } from "@earmark/dispatcher-journal";
import { atVersion, avro, avroEvents, avroOutputs, parseSchema } from "@earmark/protocol";
import { avroStarts, STEP_SCHEMA } from "@earmark/scheduler-journal";
import { expect, test } from "vitest";

const SCHEMAS = [avroEvents, avroOutputs, avroStarts, avroPayoutInputs, avroPayoutFacts]
  .flatMap(({ schemas }) => Object.values(schemas))
  .concat(STEP_SCHEMA);

/** Of Avro's canonical form, which is all that a fingerprint or a reader sees. */
function digestsAt(version) {
  const digest = (schema) =>
    createHash("sha256")
      .update(JSON.stringify(parseSchema(avro.toAvsc(atVersion(schema, version))).schema()))
      .digest("hex")
      .slice(0, 16);
  return SCHEMAS.filter(({ since = 1 }) => since <= version).map(
    (schema) => `${schema.name} ${digest(schema)}`,
  );
}

test("version 1 of every stored schema is frozen: add to one with `later`, or with a new kind", () => {
  expect(digestsAt(1)).toMatchInlineSnapshot(`
    [
      "Withdrawal cd9356eb78eee523",
      "Batch 22c4ed8cd1b007f5",
      "Settlement 9531893d96339b4a",
      "Release 3fe1b64650359fe2",
      "Commit ea57b00930fe3c93",
      "Amend c0368e9c1957e12c",
      "Abort 7eeba84b7c40a9ee",
      "Inquiry fafabde2e2ed5871",
      "Decision 6cdd9741114c6910",
      "WithdrawalWaiting 70f661f963d92bab",
      "SettlementRecorded b0291351600acda5",
      "BalancesChanged 5fa3ac3da2132c75",
      "HoldChanged 96a9e575fc189a4b",
      "BalanceReported 622eae9ad322bd3a",
      "Alarm 8e8ffeee88234957",
      "Rejection 1e3b2b5e1b48d75f",
      "Start ecfd4f96c2d38e8a",
      "DispatcherStarted 17e17c5403e808ef",
      "JournalRead 24372e5b5f6f4ad5",
      "PayoutApproved 26c3bb561ea956bc",
      "PayoutDeclined a499e67911bd5ede",
      "HoldSeen 4b611814abf79ebe",
      "SettlementSeen 3e1bf48d4771688e",
      "RailSignal 5ce6e02526a11048",
      "BundleResolved 6691b08d89b1d857",
      "DispatcherTick fa23ed16c8017c7b",
      "PayoutChanged 46546c85bff02b1d",
      "BundleChanged 6fa07d6822421620",
      "NoncesSkipped 77390f6bcd1b29f4",
      "PayoutAlarm ea73f40159cffe94",
      "Step 371a51a9ea76ef36",
    ]
  `);
});
