import { present } from "@earmark/core";
import {
  avroEvents,
  avroOutputs,
  type Frame,
  fingerprintOf,
  framed,
  frameFor,
  type OutputRecord,
  type Published,
} from "@earmark/protocol";
import {
  backoffMs,
  type Clock,
  childController,
  EarmarkError,
  isTransient,
  type Logger,
  whenAborted,
} from "@earmark/runtime";
import type { SchemaRegistry } from "./registry.js";

/**
 * Frames our single-object records. Kinds share topics, so each has the subject `TOPIC-earmark.KIND`.
 * An id is kept for good: should the registry lose it, what we write is right once that is restored.
 */
export class Framer {
  private readonly published = new Map(
    [...avroEvents.published, ...avroOutputs.published].map((each) => [each.fingerprint, each]),
  );
  /** By topic and fingerprint. */
  private readonly frames = new Map<string, Frame>();
  private readonly attempts = new Map<string, Promise<void>>();
  private failure: string | null = null;

  constructor(
    private readonly registry: SchemaRegistry,
    private readonly clock: Clock,
    private readonly logger: Logger,
  ) {}

  /** Why `prepare` waits. */
  get hindrance(): string {
    return this.failure ?? "the schema registry has not answered";
  }

  /** Waits until the schema has an id for the topic. Once `signal` aborts, fails with `unavailable`. */
  async prepare(topic: string, fingerprint: string, signal: AbortSignal): Promise<void> {
    for (let failures = 0; !this.frames.has(`${topic} ${fingerprint}`); failures++) {
      if (signal.aborted || this.registry.closed.aborted)
        throw new EarmarkError("unavailable", this.hindrance);
      const stop = childController(signal);
      try {
        await Promise.race([this.attempt(topic, fingerprint), whenAborted(stop.signal)]);
      } catch (error) {
        if (!isTransient(error)) throw error;
        if (this.failure !== error.message && !this.registry.closed.aborted)
          this.logger.warn({ topic, cause: error.message }, "waiting for the schema registry");
        this.failure = error.message;
        await this.clock.sleep(backoffMs(failures), signal);
      } finally {
        stop.abort();
      }
    }
  }

  /** Its schema must have been prepared. */
  frame(topic: string, { key, value, headers }: OutputRecord): OutputRecord {
    const frame = present(this.frames.get(`${topic} ${fingerprintOf(value)}`));
    const all = headers ? { ...headers, ...frame.headers } : frame.headers;
    return { key, value: framed(frame, value), headers: all };
  }

  /** One at a time, however many partitions wait. */
  private attempt(topic: string, fingerprint: string): Promise<void> {
    const key = `${topic} ${fingerprint}`;
    const attempt =
      this.attempts.get(key) ??
      this.idOf(topic, present(this.published.get(fingerprint)))
        .then((id) => {
          this.frames.set(key, frameFor(id, fingerprint));
          this.failure = null;
        })
        .finally(() => this.attempts.delete(key));
    this.attempts.set(key, attempt);
    return attempt;
  }

  private async idOf(topic: string, { name, avsc, earlier }: Published): Promise<number> {
    const subject = `${topic}-${name}`;
    const id = await this.registry.idOf(subject, avsc);
    if (id !== null) return id;
    // In their order, so that the subject's latest version is our newest.
    if (earlier) await this.idOf(topic, earlier);
    return this.registry.register(subject, avsc);
  }
}
