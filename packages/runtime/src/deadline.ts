import { childController } from "./supervise.js";

/** Settles as `work` does, or fails after `ms`. The work goes on: the caller must end it. */
export async function within<T>(ms: number, work: Promise<T>): Promise<T> {
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise<never>((_, reject) => {
    timer = setTimeout(() => reject(new Error(`no answer within ${ms} ms`)), ms);
  });
  return Promise.race([work, late]).finally(() => clearTimeout(timer));
}

/** Runs `work` with a signal that aborts with `parent`, or after `ms` with `complaint` as its reason. */
export async function abortAfter<T>(
  ms: number,
  complaint: string,
  parent: AbortSignal | undefined,
  work: (signal: AbortSignal) => Promise<T>,
): Promise<T> {
  const stop = childController(parent);
  const timer = setTimeout(() => stop.abort(new Error(complaint)), ms);
  try {
    return await work(stop.signal);
  } finally {
    clearTimeout(timer);
    stop.abort();
  }
}
