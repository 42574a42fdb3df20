import { badField, openStream, STREAM_PATHS, type StreamItem } from "@earmark/client";
import { isName, OUTPUT_SCHEMAS, type Output, outputAsOf, outputToJson } from "@earmark/protocol";
import { type Layout, OUTPUT_TOPICS, type OutputTopic, topicOfOutput } from "@earmark/topics";
import type { FastifyInstance } from "fastify";
import type { Guards } from "../guards.js";
import { StreamReaders } from "../stream-readers.js";
import type { ServerEvent } from "../streaming.js";
import { queryOf, VERSION_HEADERS, versionOf } from "./query.js";
import { objectOf, ref, responses } from "./schemas.js";

const ABOUT = {
  decisions: { operationId: "decisions", summary: "Decisions, as server-sent events" },
  activity: { operationId: "activity", summary: "Settlements, changes to holds and alarms" },
  rejected: { operationId: "rejections", summary: "Records that were not folded" },
};

const querystring = objectOf({
  ledger: { type: "string", description: "By default, every ledger of the token." },
  from: {
    type: "string",
    description: "start (the default), now, or an event's id. Last-Event-ID overrides it.",
  },
  follow: { type: "boolean", description: "With false, it stops at what exists now." },
});

function responseOf(topic: OutputTopic): object {
  const kinds = (Object.keys(OUTPUT_SCHEMAS) as Output["type"][])
    .filter((type) => topicOfOutput(type) === topic)
    .map((type) => ref(OUTPUT_SCHEMAS[type].name));
  return responses(
    { anyOf: kinds },
    "Each event's data is one such record, and its id the position after it. An event named `end` or `problem` is the last.",
    "text/event-stream",
  );
}

export function addStreams(app: FastifyInstance, guards: Guards, layout: Layout): void {
  const readers = new StreamReaders(layout.topics, app.turns);
  for (const topic of OUTPUT_TOPICS) {
    const schema = {
      ...ABOUT[topic],
      querystring,
      headers: VERSION_HEADERS,
      response: responseOf(topic),
    };
    app.get(STREAM_PATHS[topic], { schema, exposeHeadRoute: false }, async (request, reply) => {
      const { ledger, from, follow = "true" } = queryOf(request);
      guards.require(request, "read", ledger);
      if (ledger !== undefined && !isName(ledger)) badField("ledger", "is not a ledger's name");
      if (follow !== "true" && follow !== "false") badField("follow", "must be true or false");
      const version = versionOf(request);
      const options = {
        ledgers: ledger === undefined ? guards.ledgersOf(request) : new Set([ledger]),
        // A browser reconnects to the same URL, with the position in this header.
        from: request.headers["last-event-id"]?.toString() || from,
        follow: follow === "true",
      };
      const readerOf = readers.open.bind(readers, request.holder, options);
      await app.streams.sendEvents(reply, async (signal) =>
        eventsOf(await openStream(layout, topic, { ...options, readerOf, signal }), version),
      );
    });
  }
}

async function* eventsOf(
  items: AsyncIterable<StreamItem>,
  version: number,
): AsyncGenerator<ServerEvent> {
  for await (const { output, position } of items) {
    const known = output && outputAsOf(version, output);
    yield { id: position, data: known ? outputToJson(known) : undefined };
  }
  yield { event: "end", data: {} };
}
