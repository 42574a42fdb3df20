import type { Holder } from "@earmark/core";
import { type Clock, SendQueue } from "@earmark/runtime";

/** Work that is let go before the event loop looks at its sockets again. */
const ROUND_MS = 0.25;
/** How long after it last heard of a second ledger the gateway goes on taking turns. */
const CONTENDED_MS = 10_000;

interface Waiter extends Holder {
  go(): void;
}

/** Shares out the gateway's one thread. A ledger that has it to itself never waits. */
export class Turns {
  private readonly queue = new SendQueue<Waiter>(
    () => this.serve(),
    (waiter) => waiter,
  );
  private lastLedger: string | undefined;
  private contendedUntil = Number.NEGATIVE_INFINITY;

  constructor(private readonly clock: Clock) {}

  /** Await it before each small piece of work. Nothing, if there is no one to make way for. */
  next({ ledger, token }: Holder): Promise<void> | undefined {
    const now = this.clock.monotonic();
    if (ledger !== (this.lastLedger ?? ledger)) this.contendedUntil = now + CONTENDED_MS;
    this.lastLedger = ledger;
    if (now >= this.contendedUntil) return undefined;
    return new Promise((go) => this.queue.add({ ledger, token, go }));
  }

  private async serve(): Promise<void> {
    for (const end = performance.now() + ROUND_MS; performance.now() < end; ) {
      const [waiter] = this.queue.take(1);
      if (!waiter) return;
      waiter.go();
      // A tick follows every promise job, and so all the work that was just let go.
      await new Promise((resume) => process.nextTick(resume));
    }
  }
}
