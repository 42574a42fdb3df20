import type { Format } from "@earmark/protocol";
import { hasCode, runTogether } from "@earmark/runtime";
import { type Layout, OUTPUT_TOPICS, Publisher, readOutputs } from "@earmark/topics";
import { outcomeUnknown } from "../errors.js";
import type { Call } from "../transport.js";
import { Matcher } from "./matcher.js";
import { pack } from "./packing.js";

/** The calls that are published to one partition's input topics, and answered from its output topics. */
export class ByTopics {
  private readonly matcher = new Matcher();
  private readonly publisher: Publisher;
  private tail: { readonly stop: AbortController; readonly stopped: Promise<void> } | null = null;
  private isClosed = false;

  constructor(
    private readonly layout: Layout,
    private readonly partition: number,
    private readonly format: Format,
  ) {
    this.publisher = new Publisher(layout, format);
  }

  get isIdle(): boolean {
    return this.matcher.isIdle;
  }

  async send(calls: readonly Call[]): Promise<void> {
    try {
      if (!this.tail) await this.startTail();
    } catch (error) {
      for (const call of calls) call.fail(error);
    }
    const records = pack(calls, this.matcher, this.format);
    if (records.length === 0) return;
    // Never twice: a commit that was refused and then granted would make our answer a lie.
    try {
      await this.publisher.publishRecords(records);
      for (const call of calls) call.published();
    } catch (error) {
      const isUnsent = hasCode(error, "unavailable", "bad_configuration");
      const failure = isUnsent ? error : outcomeUnknown("it may have been published", error);
      for (const call of calls) call.fail(failure);
    }
  }

  forget(call: Call): void {
    this.matcher.forget(call);
  }

  /** Stops reading answers until the next call. */
  async rest(): Promise<void> {
    const { tail } = this;
    this.tail = null;
    tail?.stop.abort();
    await tail?.stopped;
  }

  close(): Promise<void> {
    this.isClosed = true;
    return this.rest();
  }

  /** Notes where the outputs end before anything is published, so that no answer can be missed. */
  private async startTail(): Promise<void> {
    const { layout, partition } = this;
    const readers = await Promise.all(
      OUTPUT_TOPICS.map(async (topic) => {
        const from = await layout.topics.offset(layout.names[topic], partition, "end");
        return async (signal: AbortSignal): Promise<void> => {
          const options = { from, follow: true, signal, except: "BalancesChanged" } as const;
          const chunks = readOutputs(layout, topic, partition, options);
          for await (const { outputs } of chunks) {
            for (const { output } of outputs) this.matcher.take(output);
          }
        };
      }),
    );
    if (this.isClosed) return;
    const stop = new AbortController();
    const stopped = runTogether(stop.signal, readers).catch((error: unknown) => {
      if (stop.signal.aborted) return;
      this.tail = null;
      this.matcher.failAll(outcomeUnknown("the answers cannot be read", error));
    });
    this.tail = { stop, stopped };
  }
}
