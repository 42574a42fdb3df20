import { present, withdrawalsOf } from "@earmark/core";
import { partsOf } from "@earmark/topics";
import type { Question } from "../answers.js";
import { type Call, LEAST_SHELVED } from "../transport.js";
import type { Dialect } from "./dialects.js";
import { eventsIn } from "./wire.js";

export const MOST_IN_A_BATCH = 1000;
/** Every gateway takes a body of this size. A larger event goes alone, and so fails alone. */
export const BATCH_BYTES = 262_144;

/** One question of a request. */
export interface Slot {
  readonly call: Call;
  readonly index: number;
  /** What goes instead, as one part of the call's settlement. */
  readonly part?: Question;
}

export interface Request {
  readonly slots: readonly Slot[];
  readonly body: Buffer;
}

/** As few requests as hold these questions, in order. Each leaves out the calls that have ended by its turn. */
export function* requestsFor(given: readonly Slot[], dialect: Dialect): Generator<Request> {
  const slots = given.filter(({ call }) => !call.isOver);
  if (slots.length === 0) return;
  const body = dialect.bodyOf(slots.map(eventOf));
  if (body.length <= BATCH_BYTES) return yield { slots, body };
  if (slots.length > 1) {
    const size = Math.floor((slots.length * BATCH_BYTES) / body.length) || 1;
    for (let at = 0; at < slots.length; at += size)
      yield* requestsFor(slots.slice(at, at + size), dialect);
    return;
  }
  const slot = present(slots[0]);
  const parts = slot.part ? null : partsOf(eventOf(slot));
  if (!parts) return yield { slots, body };
  for (const part of parts) yield* requestsFor([{ ...slot, part }], dialect);
}

function eventOf({ call, index, part }: Slot): Question {
  return part ?? present(call.events[index]);
}

/** A large call that is alone in a request in Avro keeps only its body. */
export function shelveIn({ slots, body }: Request): void {
  const { call } = present(slots[0]);
  if (call.count < LEAST_SHELVED || slots.length !== call.count || slots.at(-1)?.call !== call)
    return;
  call.shelve(() =>
    eventsIn(body).flatMap((event) => (event.type === "batch" ? withdrawalsOf(event) : event)),
  );
}
