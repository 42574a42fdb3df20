import { outputFrom } from "@earmark/protocol";
import { backoffMs, systemClock } from "@earmark/runtime";
import type { OutputTopic } from "@earmark/topics";
import { ClientError } from "../errors.js";
import type { StreamItem, StreamOptions } from "../transport.js";
import { EventParser, type ServerEvent } from "./event-stream.js";
import { errorFromProblem, type GatewayLink, linesIn } from "./link.js";

export const STREAM_PATHS: Record<OutputTopic, string> = {
  decisions: "/v1/decisions",
  activity: "/v1/activity",
  rejected: "/v1/rejections",
};

const PASSING = ["unavailable", "rate_limited", "too_many_streams", "closed"];

/** Reads the gateway's server-sent events. While following, it resumes after any break. */
export async function* readStream(
  link: GatewayLink,
  topic: OutputTopic,
  { ledger, from = "start", follow = true, signal = new AbortController().signal }: StreamOptions,
): AsyncGenerator<StreamItem> {
  let position = from;
  for (let failures = 0; !signal.aborted; ) {
    const query = new URLSearchParams({ from: position, follow: String(follow) });
    if (ledger !== undefined) query.set("ledger", ledger);
    try {
      const lines = linesIn(link.pieces("GET", `${STREAM_PATHS[topic]}?${query}`, { signal }));
      for await (const { name, id, data } of eventsIn(lines)) {
        if (name === "end" || signal.aborted) return;
        if (name === "problem") throw errorFromProblem(JSON.parse(data ?? ""));
        if (id === null) continue;
        if (id !== position) failures = 0;
        position = id;
        yield { output: data ? outputFrom(JSON.parse(data)) : null, position };
      }
      throw new ClientError("unavailable", "the gateway ended the stream early");
    } catch (error) {
      if (signal.aborted) return;
      if (!follow || !(error instanceof ClientError) || !PASSING.includes(error.code)) throw error;
      await systemClock.sleep(backoffMs(failures++), signal);
    }
  }
}

async function* eventsIn(lines: AsyncIterable<string>): AsyncGenerator<ServerEvent> {
  const parser = new EventParser();
  for await (const line of lines) for (const event of parser.push(`${line}\n`)) yield event;
}
