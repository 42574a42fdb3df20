import { createHash } from "node:crypto";
import { childController, type Environment, supervise } from "@earmark/runtime";
import type { Layout } from "@earmark/topics";

/** A ledger's name, in a form that suits a stream's or a group's. */
export const shortName = (ledger: string): string =>
  `follower-${createHash("sha256").update(ledger).digest("hex").slice(0, 16)}`;

/**
 * Supervises `work` in a group that chooses one of a ledger's followers. That only divides the work: a copy
 * that has not heard must be fenced by what it writes to the log.
 */
export async function inTurns(
  environment: Environment,
  { topics, names }: Layout,
  ledger: string,
  signal: AbortSignal,
  work: (isChosen: () => boolean, signal: AbortSignal) => Promise<void>,
): Promise<void> {
  let isChosen = false;
  const stop = childController(signal);
  const membership = await supervise(environment, "follower group", signal, () =>
    topics.join(`${names.prefix}.${shortName(ledger)}`, [names.settlements], {
      assigned: (partitions) => {
        isChosen = partitions.includes(0);
      },
      cutOff: () => {
        isChosen = false;
      },
      failed: (error) => stop.abort(error),
    }),
  );
  try {
    await supervise(environment, "follower", stop.signal, () => work(() => isChosen, stop.signal));
  } finally {
    await membership?.leave();
  }
  stop.signal.throwIfAborted();
}
