import { getHeapStatistics, setFlagsFromString } from "node:v8";

const ALLOWED_GARBAGE_BYTES = 40 * 2 ** 20;
const LEAST_PERCENT = 15;
const MOST_PERCENT = 300;
const ADJUST_EVERY_MS = 1000;

/**
 * With memory to spare, V8 lets garbage grow to three times what is live, which for a large book is
 * most of the process. It takes only a percentage, and a low one makes a small book collect all the
 * time, so the percentage follows the size.
 */
export function limitGarbage(): void {
  setInterval(() => {
    const wanted = Math.round((100 * ALLOWED_GARBAGE_BYTES) / getHeapStatistics().used_heap_size);
    setFlagsFromString(
      `--heap-growing-percent=${Math.min(MOST_PERCENT, Math.max(LEAST_PERCENT, wanted))}`,
    );
  }, ADJUST_EVERY_MS).unref();
}
