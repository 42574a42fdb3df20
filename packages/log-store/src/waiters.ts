import { systemClock } from "@earmark/runtime";

interface Waiter {
  stream: string;
  revision: number;
  wake(): void;
}

/** The pending `waitFor` calls of one log. Each leaves when its own time is up. */
export class Waiters {
  private readonly all = new Set<Waiter>();

  get size(): number {
    return this.all.size;
  }

  streams(): string[] {
    return [...new Set([...this.all].map(({ stream }) => stream))];
  }

  wait(stream: string, revision: number, waitMs: number, signal?: AbortSignal): Promise<void> {
    const ended = new AbortController();
    // With a reason given, abort does not pay for building an error.
    const waiter = { stream, revision, wake: () => ended.abort("woken") };
    this.all.add(waiter);
    signal?.addEventListener("abort", waiter.wake);
    return systemClock.sleep(waitMs, ended.signal).then(() => {
      this.all.delete(waiter);
      signal?.removeEventListener("abort", waiter.wake);
    });
  }

  /** Wakes those who wait for an entry that a stream of this length has. */
  reached(stream: string, length: number): void {
    for (const waiter of this.all) {
      if (waiter.stream === stream && waiter.revision < length) waiter.wake();
    }
  }

  wakeAll(): void {
    for (const waiter of this.all) waiter.wake();
  }
}
