import { InvalidEvent, parseJson } from "@earmark/protocol";
import type { Content, Reader } from "../reader.js";
import { Fault, type Report } from "../report.js";
import { countLineEnds } from "../text/lines.js";
import { offsetOf } from "./locate.js";
import { JsonSplitter } from "./splitter.js";

export function jsonReader(report: Report, content: Content): Reader {
  const add = (text: string, line: number, parsed?: unknown): void => {
    try {
      content.addJson((parsed ?? parseJson(text)) as object, line);
    } catch (error) {
      if (!(error instanceof InvalidEvent)) return report.caught(error);
      const within = text.includes("\n") ? countLineEnds(text, offsetOf(text, error)) : 0;
      // Later versions of V8 add a line of their own, counted from the start of the event.
      const problem = error.problem.replace(/ \(line \d+ column \d+\)/, "");
      report.fault(new Fault(line + within, error.field, problem));
    }
  };
  return new JsonSplitter(report, content.noun, add, (text, line) => {
    let parsed: unknown;
    try {
      parsed = parseJson(text);
    } catch {
      return false;
    }
    add(text, line, parsed);
    return true;
  });
}
