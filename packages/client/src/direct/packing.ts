import { encodeEvent, type Format, LIMITS, TRACE_HEADER } from "@earmark/protocol";
import { hasCode } from "@earmark/runtime";
import { batchedFor, type InputRecord, recordsOf } from "@earmark/topics";
import type { Question } from "../answers.js";
import type { Call } from "../transport.js";
import type { Matcher } from "./matcher.js";

interface Asked {
  readonly call: Call;
  /** The call's, as they are to be sent. */
  readonly events: readonly Question[];
}

/** The records of the calls that have not ended, whose answers `matcher` then expects. */
export function pack(calls: readonly Call[], matcher: Matcher, format: Format): InputRecord[] {
  const open = calls.filter(({ isOver }) => !isOver);
  const asked = open.map((call) => ({ call, events: matcher.expect(call) }));
  let records: InputRecord[];
  try {
    records = bundled(asked, format);
  } catch (error) {
    if (!hasCode(error, "too_large")) {
      for (const call of open) call.fail(error);
      return [];
    }
    const fitting = asked.map(({ call, events }) => ({
      call,
      events: events.filter((event, index) => fits(event, format) || call.fail(error, index)),
    }));
    records = bundled(fitting, format);
  }
  for (const call of open) matcher.shelve(call, records);
  return records;
}

function fits(event: Question, format: Format): boolean {
  if ("part" in event && !event.part) return true;
  return encodeEvent(event, format).length <= LIMITS.recordBytes;
}

/** Each holder's events in their order, and in batches. The holder with the fewest goes first. */
function bundled(asked: readonly Asked[], format: Format): InputRecord[] {
  const holders = new Map<string, { first: Call; events: Question[] }>();
  for (const { call, events } of asked) {
    const key = keyOf(call);
    const holder = holders.get(key) ?? { first: call, events: [] };
    holders.set(key, holder);
    holder.events.push(...events);
  }
  return [...holders.values()]
    .sort((a, b) => a.events.length - b.events.length)
    .flatMap(({ first: { sentBy, traceparent }, events }) => {
      const batched = batchedFor(format, events);
      const records = recordsOf(
        batched,
        format,
        batched.map(() => sentBy),
      );
      if (!traceparent) return records;
      return records.map((each) => ({
        ...each,
        headers: { ...each.headers, [TRACE_HEADER]: traceparent },
      }));
    });
}

/** No name has half a surrogate pair. Calls with two traces are of two requests, which have no order. */
function keyOf({ ledger, sentBy, traceparent }: Call): string {
  if (!sentBy && !traceparent) return ledger;
  return [ledger, sentBy?.name, sentBy?.ownOnly, traceparent].join("\ud800");
}
