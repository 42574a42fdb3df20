import type { LedgerEvent } from "@earmark/core";

/** W3C Trace Context's header, in HTTP and on a topic. */
export const TRACE_HEADER = "traceparent";

const FORM = /^(?!ff)[\da-f]{2}-(?!0{32})[\da-f]{32}-(?!0{16})[\da-f]{16}-[\da-f]{2}$/;
const LENGTH = 55;

export const isTraceparent = (text: string): boolean => FORM.test(text);

/** As the standard asks, a header in bad form is ignored, and so is what a later version has added. */
export function traceparentIn(header: unknown): string | undefined {
  if (typeof header !== "string") return undefined;
  const hasMore = !header.startsWith("00") && header[LENGTH] === "-";
  const known = hasMore ? header.slice(0, LENGTH) : header;
  return isTraceparent(known) ? known : undefined;
}

/** For each withdrawal that has none of its own. Any other event is given back as it is. */
export function traced(event: LedgerEvent, traceparent: string): LedgerEvent {
  if (event.type === "withdrawal") return { traceparent, ...event };
  if (event.type !== "batch") return event;
  return { ...event, withdrawals: event.withdrawals.map((item) => ({ traceparent, ...item })) };
}
