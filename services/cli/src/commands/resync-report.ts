import type { Resync, SettlementRecorded } from "@earmark/core";
import type { Output } from "@earmark/protocol";
import { type Layout, readOutputs } from "@earmark/topics";
import { counted, printable, printResult } from "../terminal.js";
import type { RunReport } from "./run-report.js";

/** Where the activity topic ended before the resync was sent. */
interface Place {
  readonly partition: number;
  readonly from: number;
}

/** The ledger's activity from a settlement's record up to the next one's. */
async function* following(
  layout: Layout,
  { partition, from }: Place,
  answer: SettlementRecorded,
): AsyncGenerator<Output> {
  let isFound = false;
  for await (const { outputs } of readOutputs(layout, "activity", partition, { from })) {
    for (const { output } of outputs) {
      if (output.ledger !== answer.ledger) continue;
      if (output.type !== "SettlementRecorded") {
        if (isFound) yield output;
      } else if (isFound) return;
      else isFound = output.correlationId === answer.correlationId && output.status === "applied";
    }
  }
}

/** Prints what a resync did, and gives `alarms` those that it raised. */
export async function reportResync(
  layout: Layout,
  place: Place,
  { ledger, id, changes, whole }: Resync,
  answer: SettlementRecorded,
  alarms: RunReport,
  json: boolean,
): Promise<void> {
  const { status, settledVersion } = answer;
  const done = { named: changes.length, changed: 0, zeroed: 0, cleared: 0, endedDoubt: false };
  const named = new Set(changes.map(({ account }) => account));
  for await (const output of following(layout, place, answer)) {
    if (output.type === "Alarm" && output.code === "doubt_ended") done.endedDoubt = true;
    else if (output.type === "Alarm") await alarms.add([output]);
    if (output.type !== "BalancesChanged") continue;
    for (const { account, delta, cleared } of output.balances) {
      if (delta !== 0n) done[named.has(account) ? "changed" : "zeroed"]++;
      if (cleared > 0n) done.cleared++;
    }
  }

  const name = `resync ${JSON.stringify(id)}`;
  const stands = `ledger ${JSON.stringify(ledger)}, which ${settledVersion === null ? "has no version" : `is at version ${settledVersion}`}`;
  const others = whole
    ? `${counted(done.zeroed, "other account")} became 0`
    : "other accounts are as they were";
  const words =
    status === "applied"
      ? [
          `Applied ${name} to ${stands}.`,
          `Of ${counted(done.named, "balance")} in the file, ${done.changed.toLocaleString("en-US")} differed from ours; ${others}.`,
          done.cleared > 0
            ? `Reservations were cleared on ${counted(done.cleared, "account")}.`
            : "No reservation was cleared.",
          done.endedDoubt ? "The ledger is no longer in doubt." : "The ledger was not in doubt.",
        ]
      : [
          `Nothing changed: ${name} was applied before to ${stands}.`,
          "A doubt that has arisen since needs a new id.",
        ];
  await printResult(json, { ledger, id, status, settledVersion, ...done }, ...words.map(printable));
}
