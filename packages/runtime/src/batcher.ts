import { type Holder, SendQueue } from "./send-queue.js";

interface Call<Item, Result> {
  readonly item: Item;
  resolve(result: Result): void;
  reject(error: unknown): void;
}

/** Makes calls in batches, each of which starts after its calls did. The caller bounds how many wait. */
export class Batcher<Item, Result> {
  private readonly queue: SendQueue<Call<Item, Result>>;

  /** `run` gives a result for each item, in order. With `holderOf`, holders take turns. */
  constructor(
    private readonly largest: number,
    private readonly run: (items: Item[]) => Promise<readonly Result[]>,
    holderOf?: (item: Item) => Holder,
  ) {
    this.queue = new SendQueue(() => this.sendNext(), holderOf && (({ item }) => holderOf(item)));
  }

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
