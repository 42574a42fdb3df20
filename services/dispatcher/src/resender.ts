import type { LedgerEvent } from "@earmark/core";
import type { OwedEvent } from "@earmark/dispatcher-core";
import { backoffMs, type Clock, isTransient, type Logger } from "@earmark/runtime";
import type { Publisher } from "@earmark/topics";

/** Divided evenly among the ledgers that are owed for. */
const MOST_AT_ONCE = 2000;

/** Publishes what is owed to the scheduler, and again if it stays owed. It holds up nothing else. */
export class Resender {
  private sentAt = new Map<string, number>();
  private publishing: Promise<void> | null = null;
  private failures = 0;
  private notBefore = 0;
  private fault: { error: unknown } | null = null;

  constructor(
    private readonly publisher: Pick<Publisher, "publish">,
    private readonly resendMs: number,
    private readonly clock: Clock,
    private readonly logger: Logger,
    private readonly wake: () => void,
  ) {}

  /** Only what the journal already holds may be given. Throws what trying again cannot cure. */
  send(owed: Iterable<OwedEvent>): void {
    if (this.fault) throw this.fault.error;
    const now = this.clock.monotonic();
    if (this.publishing || now < this.notBefore) return;
    const sentAt = new Map<string, number>();
    const lines = new Map<string, OwedEvent[]>();
    for (const each of owed) {
      const { name, event } = each;
      const last = this.sentAt.get(name);
      if (last !== undefined && now < last + this.resendMs) sentAt.set(name, last);
      else if (!lines.get(event.ledger)?.push(each)) lines.set(event.ledger, [each]);
    }
    const share = Math.ceil(MOST_AT_ONCE / lines.size);
    const shares = [...lines.values()].flatMap((line) => line.slice(0, share));
    const due = new Map(shares.map(({ name, event }) => [name, event]));
    this.sentAt = sentAt;
    if (due.size === 0) return;
    this.publishing = this.publish(due).finally(() => {
      this.publishing = null;
      this.wake();
    });
  }

  async settled(): Promise<void> {
    await this.publishing;
  }

  private async publish(due: Map<string, LedgerEvent>): Promise<void> {
    try {
      await this.publisher.publish([...due.values()]);
      this.failures = 0;
      for (const name of due.keys()) this.sentAt.set(name, this.clock.monotonic());
    } catch (error) {
      if (!isTransient(error)) this.fault = { error };
      else this.logger.warn({ cause: error.message }, "could not publish; trying again");
      this.notBefore = this.clock.monotonic() + backoffMs(this.failures++);
    }
  }
}
