// A run is some consecutive plain approvals of one batch. They differ only in what their withdrawals say, so
// they share a row of `facts`, and one of `clearings`.

import {
  approvalOf,
  type Batch,
  type Decision,
  isHold,
  type Withdrawal,
  withdrawalAt,
} from "@earmark/core";
import { avroEvents } from "@earmark/protocol";
import type { Paired } from "@earmark/scheduler-journal";
import { IndexDamage } from "./file.js";

/** A look-up decodes a whole run, and SQLite is slow to seek among rows above a quarter of a page. */
const RUN_BYTES = 850;
const LONGEST_RUN = 32;

export interface Approved extends Paired {
  readonly output: Decision;
  readonly request: Withdrawal;
}

/** For a batch of so many withdrawals and bytes. */
export function longestRun(count: number, bytes: number): number {
  return Math.min(count, LONGEST_RUN, Math.floor((RUN_BYTES * count) / bytes));
}

/** Only an approval that was spelled out from its request has that request's own list. */
function isPlain(paired: Paired | undefined): paired is Approved {
  if (paired?.output.type !== "Decision") return false;
  const { output, request } = paired;
  return output.reserved === request?.reservations && output.reserved.length > 0 && !isHold(output);
}

/** The run that begins with a step's output `first`. Empty if that is no plain approval. */
export function runFrom(outputs: readonly Paired[], first: number, most: number): Approved[] {
  const run: Approved[] = [];
  while (run.length < most) {
    const next = outputs[first + run.length];
    if (!isPlain(next)) break;
    const { sequence, decidedAt } = (run[0] ?? next).output;
    if (next.output.sequence !== sequence + run.length || next.output.decidedAt !== decidedAt)
      break;
    run.push(next);
  }
  return run;
}

export function encodeRun({ ledger, version }: Decision, run: readonly Approved[]): Buffer {
  const withdrawals = run.map(({ request }) => request);
  return avroEvents.encode({ type: "batch", ledger, version, withdrawals });
}

export function decodeRun(bytes: Buffer): Batch {
  const event = avroEvents.decode(bytes);
  if (event.type !== "batch") throw new IndexDamage(`a run is a ${event.type}`);
  return event;
}

export function approvalIn(run: Batch, index: number, sequence: number, at: number): Decision {
  return approvalOf(withdrawalAt(run, index), sequence + index, at);
}
