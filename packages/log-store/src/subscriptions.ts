import { backoffMs, systemClock } from "@earmark/runtime";

/** A subscription that nobody has waited on for this long ends. */
const IDLE_MS = 60_000;

/** Tells a stream's length, now and as it grows. Settles when that stops, or soon after `over` aborts. */
export type Subscribe = (
  stream: string,
  reached: (length: number) => void,
  over: AbortSignal,
) => Promise<void>;

interface Subscription {
  length: number;
  waits: number;
  readonly over: AbortController;
  readonly idle: NodeJS.Timeout;
}

/** One subscription for each stream that is followed, kept from one wait to the next. */
export class Subscriptions {
  private readonly all = new Map<string, Subscription>();

  constructor(
    private readonly subscribe: Subscribe,
    private readonly reached: (stream: string, length: number) => void,
  ) {}

  /** Has the stream's length told, at once and as it grows, until `wait` ends. */
  async during(stream: string, wait: Promise<void>): Promise<void> {
    const subscription = this.all.get(stream) ?? this.open(stream);
    subscription.waits++;
    this.reached(stream, subscription.length);
    await wait;
    subscription.waits--;
    subscription.idle.refresh();
  }

  close(): void {
    for (const stream of this.all.keys()) this.end(stream);
  }

  private open(stream: string): Subscription {
    const idle = setTimeout(() => subscription.waits > 0 || this.end(stream), IDLE_MS).unref();
    const subscription = { length: 0, waits: 0, over: new AbortController(), idle };
    this.all.set(stream, subscription);
    void this.keepUp(stream, subscription);
    return subscription;
  }

  private end(stream: string): void {
    const subscription = this.all.get(stream);
    this.all.delete(stream);
    clearTimeout(subscription?.idle);
    subscription?.over.abort("ended");
  }

  /** A failure is left for the waiter's next read to report. */
  private async keepUp(stream: string, subscription: Subscription): Promise<void> {
    const { signal } = subscription.over;
    const reached = (length: number): void => {
      subscription.length = length;
      this.reached(stream, length);
    };
    for (let attempt = 0; !signal.aborted; attempt++) {
      const began = performance.now();
      await this.subscribe(stream, reached, signal).catch(() => {});
      subscription.length = 0;
      if (performance.now() - began > 1000) attempt = 0;
      await systemClock.sleep(backoffMs(attempt, 20, 1000), signal);
    }
  }
}
