import {
  ANSWER_TYPES,
  answerToJson,
  type Caller,
  MOST_IN_A_BATCH,
  questionFrom,
} from "@earmark/client";
import { EVENT_SCHEMAS, InvalidEvent, outputAsOf, outputToJson } from "@earmark/protocol";
import type { FastifyInstance } from "fastify";
import type { Access } from "../extension.js";
import { whileConnected } from "../streaming.js";
import { scopeFor } from "./calls.js";
import { TIMEOUT_PARAMETER, timeoutOf, VERSION_HEADERS, versionOf } from "./query.js";
import { QUESTION_TYPES, ref, responses } from "./schemas.js";

const LINE = {
  type: "object",
  properties: {
    index: { type: "integer" },
    answer: {
      anyOf: [...new Set(Object.values({ ...ANSWER_TYPES, withdrawal: "Decided" }))].map(ref),
    },
    waiting: ref("WithdrawalWaiting"),
    problem: ref("Problem"),
  },
  required: ["index"],
};

const schema = {
  operationId: "batch",
  summary: "Send several events, each with its type, and get each answer as soon as it exists",
  description:
    "Events of one ledger are folded in order, and each stands or fails alone. A commit is granted only if its `result` is `done`.",
  querystring: { type: "object", properties: TIMEOUT_PARAMETER },
  headers: VERSION_HEADERS,
  body: {
    type: "object",
    properties: {
      events: {
        type: "array",
        maxItems: MOST_IN_A_BATCH,
        items: { anyOf: QUESTION_TYPES.map((type) => ref(EVENT_SCHEMAS[type].name)) },
      },
    },
    required: ["events"],
    additionalProperties: false,
  },
  response: responses(
    "application/x-ndjson",
    LINE,
    "A line for each event with its `answer` or `problem`, in any order. A `waiting` line may come before it. Empty lines keep the connection alive.",
  ),
};

export function addBatch(app: FastifyInstance, access: Access, caller: Caller): void {
  app.post("/v1/batch", { schema }, async (request, reply) => {
    const events = eventsIn(request.body);
    const timeoutMs = timeoutOf(request);
    const version = versionOf(request);
    const { signal } = whileConnected(reply);
    const lines = new Lines(events.length);

    const ask = async (fields: unknown, index: number, onPublished: () => void): Promise<void> => {
      try {
        const event = questionFrom(typeOf(fields), fields);
        access.require(request, scopeFor(event), event.ledger);
        const answer = await caller.ask(event, {
          timeoutMs,
          signal,
          onPublished,
          onWaiting: (notice) =>
            lines.add(
              { index, waiting: outputToJson(outputAsOf(version, notice) ?? notice) },
              false,
            ),
        });
        lines.add({ index, answer: answerToJson(answer, version) }, true);
      } catch (error) {
        lines.add({ index, problem: app.streams.report(error) }, true);
      }
    };
    // The headers follow publication, so a sender's next batch comes after this one at any gateway.
    await Promise.all(
      events.map(
        (fields, index) => new Promise<void>((done) => void ask(fields, index, done).then(done)),
      ),
    );
    await app.streams.send(reply, "application/x-ndjson", "\n", lines.texts());
  });
}

function eventsIn(body: unknown): unknown[] {
  const { events, ...rest } = Object(body) as { events?: unknown };
  if (!Array.isArray(events) || Object.keys(rest).length > 0) {
    throw new InvalidEvent("invalid_field", null, 'expected {"events":[…]}, and no other field');
  }
  if (events.length <= MOST_IN_A_BATCH) return events;
  const problem = `has ${events.length} entries, above the limit of ${MOST_IN_A_BATCH}`;
  throw new InvalidEvent("too_large", "events", problem);
}

function typeOf(fields: unknown): (typeof QUESTION_TYPES)[number] {
  const type = QUESTION_TYPES.find((each) => each === Object(fields).type);
  if (type) return type;
  throw new InvalidEvent("invalid_field", "type", `must be one of ${QUESTION_TYPES.join(", ")}`);
}

/** The lines not yet written: at most two for each event. */
class Lines {
  private ready = "";
  private wake = (): void => {};

  constructor(private unanswered: number) {}

  add(line: object, isLast: boolean): void {
    this.ready += `${JSON.stringify(line)}\n`;
    if (isLast) this.unanswered--;
    this.wake();
  }

  async *texts(): AsyncGenerator<string> {
    while (this.unanswered > 0 || this.ready !== "") {
      if (this.ready === "") {
        await new Promise<void>((resolve) => {
          this.wake = resolve;
        });
      }
      const text = this.ready;
      this.ready = "";
      yield text;
    }
  }
}
