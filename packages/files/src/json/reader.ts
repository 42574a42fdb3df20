import { EVENT_SCHEMAS, eventFrom, InvalidEvent, parseJson } from "@earmark/protocol";
import { type Emit, keyword, type Reader } from "../reader.js";
import { Fault, type Report } from "../report.js";
import { countLineEnds } from "../text/lines.js";
import { offsetOf } from "./locate.js";
import { JsonSplitter } from "./splitter.js";

export function jsonReader(report: Report, emit: Emit): Reader {
  return new JsonSplitter(report, (text, line) => {
    try {
      emit(eventFrom(withPlainType(parseJson(text) as { type?: unknown })));
    } catch (error) {
      if (!(error instanceof InvalidEvent)) throw error;
      const within = text.includes("\n") ? countLineEnds(text, offsetOf(text, error)) : 0;
      // Later versions of V8 add a line of their own, counted from the start of the event.
      const problem = error.problem.replace(/ \(line \d+ column \d+\)/, "");
      report.fault(new Fault(line + within, error.field, problem));
    }
  });
}

function withPlainType(event: { type?: unknown }): unknown {
  if (typeof event.type !== "string") return event;
  const type = keyword(event.type);
  if (Object.hasOwn(EVENT_SCHEMAS, type)) event.type = type;
  return event;
}
