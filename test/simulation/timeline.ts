import { setImmediate as nextTurn } from "node:timers/promises";

const EPOCH_MS = 1_800_000_000_000;
/** Far more than any sound run needs. Past it, something spins without letting time pass. */
const MOST_EVENTS = 400_000;

interface Timer {
  readonly at: number;
  action: (() => void) | null;
}

/** Virtual time. One thing happens at a time, and its promises settle before the next. */
export class Timeline {
  now = EPOCH_MS;
  /** How often each kind of thing happened, to show what a run covered. */
  readonly counts: Record<string, number> = {};
  readonly trace: string[] = [];
  /** The soonest is last. */
  private readonly timers: Timer[] = [];
  private events = 0;

  /** Returns a way to cancel it. Ties go in the order asked. */
  after(ms: number, action: () => void): () => void {
    const timer = { at: this.now + Math.max(0, ms), action };
    const index = this.timers.findLastIndex(({ at }) => at > timer.at);
    this.timers.splice(index + 1, 0, timer);
    return () => {
      timer.action = null;
    };
  }

  sleep(ms: number): Promise<void> {
    return new Promise((resolve) => this.after(ms, resolve));
  }

  note(who: string, what: string, detail = ""): void {
    this.counts[what] = (this.counts[what] ?? 0) + 1;
    this.trace.push(`${this.now - EPOCH_MS} ${who} ${what} ${detail}`);
  }

  /** Whether `isDone` came true within `ms`. */
  async runUntil(ms: number, isDone: () => boolean): Promise<boolean> {
    const end = this.now + ms;
    await nextTurn();
    while (!isDone()) {
      const timer = this.timers.at(-1);
      if (!timer || timer.at > end || this.events++ > MOST_EVENTS) return false;
      this.timers.pop();
      if (!timer.action) continue;
      this.now = timer.at;
      timer.action();
      await nextTurn();
    }
    return true;
  }
}

/** Wakes those who wait at a store for it to change. */
export class Waiters {
  private readonly waiting = new Set<() => void>();

  constructor(private readonly timeline: Timeline) {}

  wait(ms: number): Promise<void> {
    return new Promise((resolve) => {
      const wake = (): void => {
        this.waiting.delete(wake);
        cancel();
        resolve();
      };
      const cancel = this.timeline.after(ms, wake);
      this.waiting.add(wake);
    });
  }

  wake(): void {
    for (const wake of this.waiting) wake();
  }
}
