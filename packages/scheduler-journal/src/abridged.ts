// An approval of exactly what was asked says nothing that its withdrawal does not, but for a sequence
// and a time. So the log keeps a run of them as one small record, and readers spell them out.

import {
  approvalOf,
  type Decision,
  type LedgerEvent,
  present,
  type Withdrawal,
  type WithdrawalWaiting,
  withdrawalAt,
} from "@earmark/core";
import { avro, avroOutputs, MessageSet, type Output, type Rejection } from "@earmark/protocol";

interface Approvals {
  readonly type: "Approvals";
  readonly first: number;
  count: number;
  readonly sequence: number;
  readonly decidedAt: number;
}

export const avroApprovals = new MessageSet<Approvals>({
  Approvals: {
    ...(avro.record("Approvals", "Consecutive withdrawals of a step, each approved as it stood.", [
      avro.field("first", "long", "The place of the first in its batch, from 0."),
      avro.field("count", "long"),
      avro.field("sequence", "long", "Of the first."),
      avro.field("decidedAt", avro.timestamp),
    ]) satisfies avro.SchemaOf<Approvals>),
    since: 3,
  },
});

type Request = Pick<Withdrawal, "id" | "reservations">;

function requestsOf(event: LedgerEvent | null): readonly Request[] {
  if (event?.type === "batch") return event.withdrawals;
  return event?.type === "withdrawal" ? [event] : [];
}

/** The outputs of folding `event`, as they are stored. */
export function abridge(event: LedgerEvent | null, outputs: readonly Output[]): Buffer[] {
  const requests = requestsOf(event);
  const stored: Buffer[] = [];
  let run: Approvals | null = null;
  let next = 0;
  for (const output of outputs) {
    const request = requests[next];
    // The rules put the request's own list into an approval of it as it stood, and into no other.
    if (output.type === "Decision" && output.reserved === request?.reservations) {
      const { sequence, decidedAt } = output;
      run ??= { type: "Approvals", first: next, count: 0, sequence, decidedAt };
      run.count++;
      next++;
      continue;
    }
    if (run) stored.push(avroApprovals.encode(run));
    run = null;
    stored.push(avroOutputs.encode(output));
    if (request && answers(output) && output.id === request.id) next++;
  }
  if (run) stored.push(avroApprovals.encode(run));
  return stored;
}

export function answers(output: Output): output is Decision | WithdrawalWaiting | Rejection {
  const { type } = output;
  return type === "Decision" || type === "WithdrawalWaiting" || type === "Rejection";
}

export function isAbridged(stored: Buffer): boolean {
  return avroApprovals.knows(stored);
}

export function countIn(stored: Buffer): number {
  return avroApprovals.decode(stored).count;
}

/** Undoes `abridge`: `read` takes what was stored whole, and `made` each approval that was not. */
export function spellOut<Item>(
  event: LedgerEvent | null,
  stored: readonly Buffer[],
  read: (bytes: Buffer) => Item,
  made: (output: Output) => Item,
): Item[] {
  const items: Item[] = [];
  for (const bytes of stored) {
    if (!isAbridged(bytes)) {
      items.push(read(bytes));
      continue;
    }
    const { first, count, sequence, decidedAt } = avroApprovals.decode(bytes);
    if (!(first >= 0 && count > 0 && first + count <= requestsOf(event).length))
      throw new Error("it approves withdrawals that its input does not have");
    for (let index = 0; index < count; index++) {
      const withdrawal = withdrawalAt(present(event), first + index);
      items.push(made(approvalOf(withdrawal, sequence + index, decidedAt)));
    }
  }
  return items;
}
