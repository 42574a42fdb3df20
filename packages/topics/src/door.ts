import type { Output } from "@earmark/protocol";
import type { InputRecord } from "./input-records.js";

/**
 * Resolves with true once the records are being folded, after all that the topics had acknowledged.
 * With false, none was or will be. It never rejects.
 */
export type Hand = (records: readonly InputRecord[]) => Promise<boolean>;

/** One scheduler's turn on one partition, as callers in its process see it. */
export interface Opening {
  readonly hand: Hand;
  /** Told of each commit of this turn once it is durable. */
  readonly listeners: Set<DoorListener>;
}

export interface DoorListener {
  committed(payload: Buffer): void;
  /** The turn is over. What it folded and did not tell of may be in the log, or not. */
  closed(): void;
}

/**
 * The short way to a scheduler in the same process, where the topics and the log are embedded in one
 * directory. What goes through it is written and synced once: in the log.
 */
export class Door {
  /** For a thread that passes the door on to another. */
  onOpen: ((partition: number, opening: Opening) => void) | undefined;
  private readonly openings = new Map<number, Opening>();

  constructor(readonly readAnswers: (payload: Buffer, visit: (output: Output) => void) => void) {}

  at(partition: number): Opening | undefined {
    return this.openings.get(partition);
  }

  /** For the partition's scheduler, which tells the result what becomes of its turn. */
  open(partition: number, hand: Hand): DoorListener {
    const listeners = new Set<DoorListener>();
    const opening = { hand, listeners };
    this.openings.set(partition, opening);
    this.onOpen?.(partition, opening);
    return {
      committed(payload) {
        for (const listener of listeners) listener.committed(payload);
      },
      closed: () => {
        if (this.at(partition) === opening) this.openings.delete(partition);
        for (const listener of listeners) listener.closed();
      },
    };
  }
}
