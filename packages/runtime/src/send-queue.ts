import { setImmediate as nextTurn } from "node:timers/promises";

/**
 * Items that go out in batches: those added in one turn of the event loop, or while one batch is
 * under way, make up the next. Whoever adds them bounds how many wait.
 */
export class SendQueue<Item> {
  private readonly waiting = new Set<Item>();
  private isSending = false;

  /** `send` is called for as long as any wait, once at a time. It takes its batch, and never rejects. */
  constructor(private readonly send: () => Promise<void> | void) {}

  add(item: Item): void {
    this.waiting.add(item);
    if (!this.isSending) void this.drain();
  }

  delete(item: Item): void {
    this.waiting.delete(item);
  }

  /** The oldest, up to the first that does not fit. One that does not fit even alone goes alone. */
  take(
    most = Number.POSITIVE_INFINITY,
    fits: (item: Item, first: Item) => boolean = () => true,
  ): Item[] {
    const batch: Item[] = [];
    for (const item of this.waiting) {
      if (!fits(item, batch[0] ?? item) && batch.length > 0) break;
      if (batch.push(item) === most) break;
    }
    if (batch.length === this.waiting.size) this.waiting.clear();
    else for (const item of batch) this.waiting.delete(item);
    return batch;
  }

  private async drain(): Promise<void> {
    this.isSending = true;
    while (this.waiting.size > 0) {
      await nextTurn();
      await this.send();
    }
    this.isSending = false;
  }
}
