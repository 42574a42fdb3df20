import { SendQueue } from "./send-queue.js";

interface Call<Item, Result> {
  readonly item: Item;
  resolve(result: Result): void;
  reject(error: unknown): void;
}

/** Makes calls in batches, each of which starts after its calls did. The caller bounds how many wait. */
export class Batcher<Item, Result> {
  private readonly queue = new SendQueue<Call<Item, Result>>(() => this.sendNext());

  /** `run` gives a result for each item, in order. */
  constructor(
    private readonly largest: number,
    private readonly run: (items: Item[]) => Promise<readonly Result[]>,
  ) {}

  add(item: Item): Promise<Result> {
    return new Promise((resolve, reject) => this.queue.add({ item, resolve, reject }));
  }

  private async sendNext(): Promise<void> {
    const batch = this.queue.take(this.largest);
    try {
      const results = await this.run(batch.map(({ item }) => item));
      for (const [index, call] of batch.entries()) call.resolve(results[index] as Result);
    } catch (error) {
      // Those behind fail too: otherwise each batch would wait out its own deadline in turn.
      for (const call of [...batch, ...this.queue.take()]) call.reject(error);
    }
  }
}
