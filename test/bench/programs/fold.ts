// What the scheduler does for each record, with no I/O, over a state of a given size.
import { DEFAULT_SETTINGS, type LedgerEvent } from "@earmark/core";
import { decodeEvent, encodeEvent, eventFrom, type Output } from "@earmark/protocol";
import { Bookkeeper, RULES_VERSION, StepWriter, startStep } from "@earmark/scheduler-journal";
import { verdictOf } from "../approvals.js";
import { positionOf, RETRY_DISTANCE, type Shape, Work } from "../work.js";
import type { Load, Result } from "./driver.js";
import { serve } from "./serve.js";

const COMMIT_BYTES = 256 * 1024;
/** No settlement of the work reaches it, so what is made at this version stays. */
const FAR_VERSION = 1e9;

export interface Standing {
  readonly shape: Shape;
  readonly seed: number;
  readonly reservations: number;
  readonly waiting: number;
}

const keeper = new Bookkeeper(0);
const steps = new StepWriter();
let offset = 0;
let work: Work;

function fold(bytes: Buffer): readonly Output[] {
  const arrival = { offset: offset++, time: offset >> 7 };
  const { step, outputs } = keeper.event("settlements", arrival, decodeEvent(bytes), bytes);
  steps.add(step);
  if (steps.bytes >= COMMIT_BYTES) steps.take();
  return outputs;
}

const encode = (event: LedgerEvent): Buffer => encodeEvent(event, "avro");

function prepare({ shape, seed, reservations, waiting }: Standing): void {
  const input = { topic: "input", next: 0 };
  const settings = { ...DEFAULT_SETTINGS, afterRefusal: "retry", maxWaiting: 2 ** 23 } as const;
  const start = { store: "none", withdrawals: input, settlements: input, settings };
  keeper.refold(startStep({ type: "Start", rules: RULES_VERSION, ...start }, 0));
  work = new Work(shape, seed);
  for (const event of work.take(0).events) fold(encode(event));
  for (const caps of work.caps()) for (const cap of caps) fold(encode(cap));

  const add = (event: object): unknown => fold(encode(eventFrom({ ledger: shape.name, ...event })));
  const withdraw = (id: string, account: string): unknown =>
    add({ type: "withdrawal", id, version: FAR_VERSION, reservations: [{ account, amount: 1n }] });
  // On the work's own accounts, with a deposit to match, so that its verdicts stay the same.
  const each = reservations / shape.accounts;
  for (let index = 0; each > 0 && index < shape.accounts; index++) {
    const account = work.accountName(index);
    add({ type: "settlement", id: account, changes: [{ account, delta: BigInt(each) }] });
    for (let count = 0; count < each; count++) withdraw(`standing-${index}-${count}`, account);
  }
  // On other accounts, or they would block all of the work.
  for (let index = 0; index < waiting; index++) withdraw(`waiting-${index}`, `empty-${index}`);

  const { counts } = keeper.book;
  if (counts.reservations !== reservations || counts.waiting !== waiting) {
    throw new Error(`the state is not as it was asked for: ${JSON.stringify(counts)}`);
  }
}

function run({ count }: Load): Result {
  const first = work.position;
  const { events, expected } = work.take(count);
  const records = events.splice(0).map(encode);
  const verdicts = new Uint8Array(count);
  const began = performance.now();
  for (const bytes of records) {
    for (const output of fold(bytes)) {
      if (output.type !== "Decision") continue;
      const index = positionOf(output.id) - first + (output.original ? RETRY_DISTANCE : 0);
      verdicts[index] = verdictOf(output);
    }
  }
  return { first, verdicts, expected, elapsedMs: performance.now() - began };
}

serve({ prepare, run });
