/** How long a dead writer's open transaction holds readers up, if no successor ends it sooner. */
const USUAL_TIMEOUT_MS = 20_000;
/** A broker's default for `transaction.max.timeout.ms`. */
const LONGEST_TIMEOUT_MS = 900_000;
/** What a transaction should cost, with the wait that a quota then asks for. */
const AIM_MS = 4000;
const FIRST_ROOM_BYTES = 256 * 1024;
const LEAST_ROOM_BYTES = 4096;

/** What gets through to one partition's topics. It outlasts a writer, so that the next does better. */
export class Pace {
  /** Of records, for the next transaction. */
  roomBytes = FIRST_ROOM_BYTES;
  /** For the next writer to ask for. */
  timeoutMs = USUAL_TIMEOUT_MS;
  #longestMs = LONGEST_TIMEOUT_MS;
  #throttledUntil = 0;

  /** What is left of the wait that a broker asked for. */
  get throttledMs(): number {
    return Math.max(0, this.#throttledUntil - performance.now());
  }

  throttle(ms: number): void {
    this.#throttledUntil = Math.max(this.#throttledUntil, performance.now() + ms);
  }

  committed(bytes: number, costMs: number): void {
    this.#measure(bytes, costMs);
    if (costMs < AIM_MS) this.timeoutMs = USUAL_TIMEOUT_MS;
  }

  /** Only `sentBytes` got through in time. The same may come again, since a commit is never split. */
  overran(sentBytes: number, allBytes: number, costMs: number): void {
    this.#measure(sentBytes, costMs);
    const neededMs = Math.ceil((costMs * allBytes) / sentBytes);
    this.timeoutMs = Math.min(this.#longestMs, 2 * Math.max(this.timeoutMs, neededMs));
  }

  /** The broker allows no such timeout. Says whether there is a shorter one to try. */
  shorten(): boolean {
    if (this.timeoutMs <= USUAL_TIMEOUT_MS) return false;
    this.#longestMs = Math.max(USUAL_TIMEOUT_MS, Math.floor(this.timeoutMs * 0.8));
    this.timeoutMs = this.#longestMs;
    return true;
  }

  #measure(bytes: number, costMs: number): void {
    const fitting = (bytes * AIM_MS) / costMs;
    // A quota lets a burst through, so one quick transaction does not show that far more would pass.
    this.roomBytes =
      costMs > AIM_MS
        ? Math.max(LEAST_ROOM_BYTES, fitting)
        : Math.max(this.roomBytes, Math.min(fitting, 2 * bytes));
  }
}
