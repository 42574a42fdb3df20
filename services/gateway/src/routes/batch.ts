import { Readable } from "node:stream";
import {
  ANSWER_TYPES,
  answerToJson,
  badField,
  MOST_IN_A_BATCH,
  questionFrom,
} from "@earmark/client";
import { EVENT_SCHEMAS, outputAsOf, outputToJson } from "@earmark/protocol";
import type { FastifyInstance } from "fastify";
import type { Guards } from "../guards.js";
import type { Ask } from "./asking.js";
import { listBody } from "./list.js";
import { TIMEOUT_PARAMETER, timeoutOf, VERSION_HEADERS, versionOf } from "./query.js";
import { INTEGER, objectOf, QUESTION_TYPES, ref, responses } from "./schemas.js";

const NDJSON = "application/x-ndjson";
const EVENTS_IN_A_TURN = 16;
const KINDS = QUESTION_TYPES.map((type) => EVENT_SCHEMAS[type].name);
const EVENTS = listBody("events", MOST_IN_A_BATCH, KINDS);

const ANSWER = {
  anyOf: [...new Set(Object.values({ ...ANSWER_TYPES, withdrawal: "Decided" }))].map(ref),
};
const LINE = {
  index: INTEGER,
  answer: ANSWER,
  waiting: ref("WithdrawalWaiting"),
  problem: ref("Problem"),
};

const schema = {
  operationId: "batch",
  summary: "Send several events, each with its type, and get each answer as soon as it exists",
  description:
    "Events of one ledger are folded in order, and each stands or fails alone. A commit is granted only if its `result` is `done`.",
  querystring: objectOf(TIMEOUT_PARAMETER),
  headers: VERSION_HEADERS,
  body: EVENTS.schema,
  response: responses(
    objectOf(LINE, ["index"]),
    "A line for each event with its `answer` or `problem`, in any order. A `waiting` line may come before it. Empty lines keep the connection alive.",
    NDJSON,
  ),
};

export function addBatch(app: FastifyInstance, guards: Guards, ask: Ask): void {
  app.post("/v1/batch", { schema }, async (request, reply) => {
    const events = EVENTS.itemsIn(request.body);
    const timeoutMs = timeoutOf(request);
    const version = versionOf(request);
    const { signal } = guards.whileAllowed(reply);
    // Those not yet written: at most two for each event.
    const lines = new Readable({ encoding: "utf8", read() {} });
    const add = (line: object): void => void lines.push(`${JSON.stringify(line)}\n`, "utf8");

    const answerOne = async (
      fields: unknown,
      index: number,
      onPublished: () => void,
    ): Promise<void> => {
      try {
        const event = questionFrom(typeOf(fields), fields);
        const answer = await ask(request, event, {
          timeoutMs,
          signal,
          onPublished,
          onWaiting: (notice) =>
            add({ index, waiting: outputToJson(outputAsOf(version, notice) ?? notice) }),
        });
        add({ index, answer: answerToJson(answer, version) });
      } catch (error) {
        if (!reply.raw.destroyed) add({ index, problem: app.streams.report(error) });
      }
    };
    const asked: Promise<unknown>[] = [];
    const published: Promise<void>[] = [];
    for (const [index, fields] of events.entries()) {
      const turn =
        index % EVENTS_IN_A_TURN === EVENTS_IN_A_TURN - 1 && app.turns.next(request.holder);
      if (turn) await turn;
      published.push(new Promise((done) => asked.push(answerOne(fields, index, done).then(done))));
    }
    // The headers follow publication, so a sender's next batch comes after this one at any gateway.
    await Promise.all(published);
    void Promise.all(asked).then(() => lines.push(null));
    await app.streams.send(reply, NDJSON, "\n", lines);
  });
}

function typeOf(fields: unknown): (typeof QUESTION_TYPES)[number] {
  const type = QUESTION_TYPES.find((each) => each === Object(fields).type);
  return type ?? badField("type", `must be one of ${QUESTION_TYPES.join(", ")}`);
}
