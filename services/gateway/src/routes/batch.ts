import {
  ANSWER_TYPES,
  type Answer,
  type AskOptions,
  acceptQuestion,
  badField,
  type Caller,
  eventsIn,
  FrameWriter,
  type Listener,
  MOST_IN_A_BATCH,
  type Question,
  questionFrom,
  WIRE_HEARTBEAT,
  WIRE_TYPE,
} from "@earmark/client";
import { present, type WithdrawalWaiting, withdrawalsOf } from "@earmark/core";
import { EVENT_SCHEMAS, InvalidEvent } from "@earmark/protocol";
import type { FastifyInstance, FastifyRequest } from "fastify";
import type { Guards } from "../guards.js";
import { permit, traceOf } from "./asking.js";
import { listBody } from "./list.js";
import { TIMEOUT_PARAMETER, timeoutOf, VERSION_HEADERS, versionOf } from "./query.js";
import { LineWriter, Outbox, type Replies } from "./replies.js";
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

/** A request in one of its two forms. */
interface Exchange {
  readonly type: string;
  readonly heartbeat: string;
  readonly count: number;
  /** Throws `InvalidEvent`. */
  question(index: number): Question;
  readonly replies: Replies;
  /** Not of our client's requests, each of which carries the calls of many traces. */
  readonly traceparent?: string | undefined;
}

export function addBatch(app: FastifyInstance, guards: Guards, caller: Caller): void {
  // Another site's page cannot send this type without asking first either.
  app.addContentTypeParser(
    WIRE_TYPE,
    { parseAs: "buffer" },
    async (_: unknown, body: Buffer) => new WireBody(body),
  );

  app.post("/v1/batch", { schema }, async (request, reply) => {
    const { type, heartbeat, count, question, replies, traceparent } = exchangeOf(request);
    const timeoutMs = timeoutOf(request);
    const { signal } = guards.whileAllowed(reply);
    const sentBy = guards.senderOf(request);
    const outbox = new Outbox(replies, count);
    const fail = (index: number, error: unknown): void => {
      if (!reply.raw.destroyed) replies.problem(index, app.streams.report(error));
      outbox.ended();
    };
    const published: Promise<void>[] = [];
    // Nothing that lasts until the answers may hold the events: the caller keeps them as bytes.
    const opening = (first: number, done: () => void): [AskOptions, Listener] => {
      const onWaiting = (notice: WithdrawalWaiting, index: number): void => {
        replies.waiting(first + index, notice);
        outbox.added();
      };
      const answer = (index: number, answer: Answer): void => {
        replies.answer(first + index, answer);
        outbox.ended();
      };
      return [
        { timeoutMs, signal, sentBy, traceparent, onPublished: done, onWaiting },
        { answer, fail: (index, error) => fail(first + index, error), done },
      ];
    };
    const send = (first: number, events: readonly Question[]): Promise<void> =>
      new Promise((done) => caller.open(events, ...opening(first, done)));

    let run: Question[] = [];
    const endRun = (next: number): void => {
      if (run.length > 0) published.push(send(next - run.length, run));
      run = [];
    };
    for (let index = 0; index < count; index++) {
      const turn =
        index % EVENTS_IN_A_TURN === EVENTS_IN_A_TURN - 1 && app.turns.next(request.holder);
      if (turn) {
        endRun(index);
        await turn;
      }
      try {
        const event = question(index);
        permit(guards, request, event);
        if (!canJoin(run[0], event)) endRun(index);
        run.push(event);
      } catch (error) {
        endRun(index);
        fail(index, error);
      }
    }
    endRun(count);
    if (request.body instanceof WireBody) request.body.events.length = 0;
    // The headers follow publication, so a sender's next batch comes after this one at any gateway.
    await Promise.all(published);
    await app.streams.send(reply, type, heartbeat, outbox.pieces());
  });
}

function canJoin(first: Question | undefined, { type, ledger }: Question): boolean {
  return first?.type === "withdrawal" && type === "withdrawal" && first.ledger === ledger;
}

function exchangeOf(request: FastifyRequest): Exchange {
  const { body } = request;
  const version = versionOf(request);
  if (!(body instanceof WireBody)) {
    const events = EVENTS.itemsIn(body);
    return {
      type: NDJSON,
      heartbeat: "\n",
      count: events.length,
      question: (index) => questionFrom(typeOf(events[index]), events[index]),
      replies: new LineWriter(version),
      traceparent: traceOf(request),
    };
  }
  const now = Date.now();
  return {
    type: WIRE_TYPE,
    heartbeat: WIRE_HEARTBEAT,
    count: body.events.length,
    question: (index) => acceptQuestion(present(body.events[index]), now),
    replies: new FrameWriter(version),
  };
}

/** What our own client sends. It has the shape of the JSON form, for those who look at its first event. */
class WireBody {
  readonly events: Question[] = [];

  constructor(bytes: Buffer) {
    for (const event of eventsIn(bytes)) {
      const count = event.type === "batch" ? event.withdrawals.length : 1;
      if (this.events.length + count > MOST_IN_A_BATCH)
        throw new InvalidEvent("too_large", "events", `has more than ${MOST_IN_A_BATCH} entries`);
      this.events.push(...(event.type === "batch" ? withdrawalsOf(event) : [event]));
    }
  }
}

function typeOf(fields: unknown): (typeof QUESTION_TYPES)[number] {
  const type = QUESTION_TYPES.find((each) => each === Object(fields).type);
  return type ?? badField("type", `must be one of ${QUESTION_TYPES.join(", ")}`);
}
