import { needsSettlementRight } from "@earmark/core";
import { encodeEvent, type Format, LIMITS } from "@earmark/protocol";
import { hasCode, runTogether, SendQueue } from "@earmark/runtime";
import { type Layout, OUTPUT_TOPICS, Publisher, readOutputs } from "@earmark/topics";
import type { Question } from "../answers.js";
import { outcomeUnknown } from "../errors.js";
import type { Call } from "../transport.js";
import { Matcher } from "./matcher.js";

const MOST_IN_A_PUBLISH = 2000;

interface Outgoing {
  readonly call: Call;
  readonly event: Question;
}

/** The calls for one partition. */
export class PartitionCalls {
  private readonly queue = new SendQueue<Call>(
    () => this.sendNext(),
    (call) => call,
  );
  private readonly matcher = new Matcher();
  private readonly publisher: Publisher;
  private readonly closed = new AbortController();
  private tail: Promise<void> | null = null;

  constructor(
    private readonly layout: Layout,
    private readonly partition: number,
    private readonly format: Format,
  ) {
    this.publisher = new Publisher(layout, format);
  }

  send(call: Call): void {
    this.queue.add(call);
  }

  forget(call: Call): void {
    this.queue.delete(call);
    this.matcher.forget(call);
  }

  async close(): Promise<void> {
    this.closed.abort();
    await this.tail;
  }

  private async sendNext(): Promise<void> {
    try {
      if (!this.tail) await this.startTail();
    } catch (error) {
      for (const call of this.queue.take()) call.fail(error);
    }
    // Calls for one topic only, so that a failure says the same of them all.
    const calls = this.queue.take(
      MOST_IN_A_PUBLISH,
      (call, first) => needsSettlementRight(call.event) === needsSettlementRight(first.event),
    );
    await this.publish(calls.map((call) => ({ call, event: this.matcher.expect(call) })));
  }

  /** Never sends twice: a commit that was refused and then granted would make our answer a lie. */
  private async publish(run: Outgoing[]): Promise<void> {
    if (run.length === 0) return;
    try {
      await this.publisher.publish(
        run.map(({ event }) => event),
        run.map(({ call }) => call.sentBy),
      );
      for (const { call } of run) call.published();
    } catch (error) {
      const fitting = hasCode(error, "too_large") ? run.filter((each) => this.fits(each)) : run;
      if (fitting.length < run.length) {
        // The publisher encodes all before it sends any, so the others have not gone out.
        for (const each of run) if (!fitting.includes(each)) each.call.fail(error);
        return this.publish(fitting);
      }
      const isUnsent = hasCode(error, "unavailable", "bad_configuration");
      const failure = isUnsent ? error : outcomeUnknown("it may have been published", error);
      for (const { call } of run) call.fail(failure);
    }
  }

  private fits({ event }: Outgoing): boolean {
    if ("part" in event && !event.part) return true;
    return encodeEvent(event, this.format).length <= LIMITS.recordBytes;
  }

  /** Notes where the outputs end before anything is published, so that no answer can be missed. */
  private async startTail(): Promise<void> {
    const { layout, partition } = this;
    const readers = await Promise.all(
      OUTPUT_TOPICS.map(async (topic) => {
        const from = await layout.topics.offset(layout.names[topic], partition, "end");
        return async (signal: AbortSignal): Promise<void> => {
          const chunks = readOutputs(layout, topic, partition, { from, follow: true, signal });
          for await (const { outputs } of chunks) {
            for (const { output } of outputs) this.matcher.take(output);
          }
        };
      }),
    );
    this.tail = runTogether(this.closed.signal, readers).catch((error: unknown) => {
      this.tail = null;
      this.matcher.failAll(outcomeUnknown("the answers cannot be read", error));
    });
  }
}
