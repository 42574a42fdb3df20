interface Call<Item, Result> {
  readonly item: Item;
  resolve(result: Result): void;
  reject(error: unknown): void;
}

/**
 * Gathers the calls made while one batch is under way into the next, so a batch always starts after
 * its calls did. The caller bounds how many wait.
 */
export class Batcher<Item, Result> {
  private calls: Call<Item, Result>[] = [];
  private isRunning = false;

  /** `run` gives a result for each item, in order. */
  constructor(
    private readonly largest: number,
    private readonly run: (items: Item[]) => Promise<readonly Result[]>,
  ) {}

  add(item: Item): Promise<Result> {
    return new Promise((resolve, reject) => {
      this.calls.push({ item, resolve, reject });
      this.schedule();
    });
  }

  private schedule(): void {
    if (this.isRunning || this.calls.length === 0) return;
    this.isRunning = true;
    setImmediate(() => void this.next());
  }

  private async next(): Promise<void> {
    const batch = this.calls.splice(0, this.largest);
    try {
      const results = await this.run(batch.map(({ item }) => item));
      for (const [index, call] of batch.entries()) call.resolve(results[index] as Result);
    } catch (error) {
      // Those behind fail too: otherwise each batch would wait out its own deadline in turn.
      for (const call of [...batch, ...this.calls.splice(0)]) call.reject(error);
    }
    this.isRunning = false;
    this.schedule();
  }
}
