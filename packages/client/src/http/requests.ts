import { present } from "@earmark/core";
import { partsOf } from "@earmark/topics";
import type { Question } from "../answers.js";
import type { Call } from "../transport.js";
import type { Dialect } from "./dialects.js";

export const MOST_IN_A_BATCH = 1000;
/** Every gateway takes a body of this size. A larger event goes alone, and so fails alone. */
export const BATCH_BYTES = 262_144;

/** One question of a request. */
export interface Slot {
  readonly call: Call;
  readonly index: number;
  readonly event: Question;
  /** It is one part of the call's settlement. */
  readonly isPart?: boolean;
}

export interface Request {
  readonly slots: readonly Slot[];
  readonly body: Buffer;
}

/** As few requests as hold these questions, in order. Each leaves out the calls that have ended by its turn. */
export function* requestsFor(given: readonly Slot[], dialect: Dialect): Generator<Request> {
  const slots = given.filter(({ call }) => !call.isOver);
  if (slots.length === 0) return;
  const body = dialect.bodyOf(slots.map(({ event }) => event));
  if (body.length <= BATCH_BYTES) return yield { slots, body };
  if (slots.length > 1) {
    const size = Math.floor((slots.length * BATCH_BYTES) / body.length) || 1;
    for (let at = 0; at < slots.length; at += size)
      yield* requestsFor(slots.slice(at, at + size), dialect);
    return;
  }
  const slot = present(slots[0]);
  const parts = slot.isPart ? null : partsOf(slot.event);
  if (!parts) return yield { slots, body };
  for (const event of parts) yield* requestsFor([{ ...slot, event, isPart: true }], dialect);
}
