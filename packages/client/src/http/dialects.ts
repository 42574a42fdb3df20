import { inBatches, type WithdrawalWaiting } from "@earmark/core";
import { avroEvents, eventToJson, type JsonObject, outputFrom } from "@earmark/protocol";
import { answerFrom, type Question } from "../answers.js";
import { linesIn } from "./link.js";
import { type Hearer, type ProblemJson, readFrames, WIRE_TYPE } from "./wire.js";

/** One way to speak to POST /v1/batch. */
export interface Dialect {
  readonly type: string;
  bodyOf(events: readonly Question[]): Buffer;
  read(pieces: AsyncIterable<Uint8Array>, hearer: Hearer): Promise<void>;
}

export const AVRO: Dialect = {
  type: WIRE_TYPE,
  bodyOf: (events) => Buffer.concat(inBatches(events).map((event) => avroEvents.encode(event))),
  read: readFrames,
};

/** One line of the answer in JSON. */
interface BatchLine {
  readonly index: number;
  readonly answer?: JsonObject;
  readonly waiting?: JsonObject;
  readonly problem?: ProblemJson;
}

/** For a gateway of an earlier release. */
export const JSON_LINES: Dialect = {
  type: "application/json",
  bodyOf: (events) => Buffer.from(JSON.stringify({ events: events.map(jsonOf) })),
  async read(pieces, hearer) {
    for await (const text of linesIn(pieces)) {
      if (text === "") continue;
      const { index, answer, waiting, problem } = JSON.parse(text) as BatchLine;
      if (waiting) hearer.waiting(index, outputFrom(waiting) as WithdrawalWaiting);
      if (answer) hearer.answer(index, answerFrom(answer));
      else if (problem) hearer.problem(index, problem);
    }
  },
};

function jsonOf(event: Question): JsonObject {
  const json = eventToJson(event);
  if (event.type === "settlement") json.previous = event.previous;
  return json;
}
