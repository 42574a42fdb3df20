import { EarmarkError } from "@earmark/runtime";
import type { OutputTopic } from "./names.js";

const CHECKPOINT_FORMAT = 1;

/** The place in the scheduler's journal up to which the output topics are written. */
export interface Checkpoint {
  readonly revision: number;
  readonly hash: string;
  /** A digest of each topic's last record, or null if it has none. The first release wrote none. */
  readonly last?: Partial<Record<OutputTopic, string | null>>;
}

export function encodeCheckpoint({ revision, hash, last }: Checkpoint): Buffer {
  return Buffer.from(JSON.stringify({ format: CHECKPOINT_FORMAT, revision, hash, last }));
}

export function decodeCheckpoint(bytes: Buffer | null): Checkpoint | undefined {
  if (!bytes) return undefined;
  let fields: Partial<Checkpoint & { format: number }> | null = null;
  try {
    fields = JSON.parse(bytes.toString());
  } catch {
    // Reported below, like any other record that is not ours.
  }
  const { format, revision, hash, last } = fields ?? {};
  if (format === CHECKPOINT_FORMAT && typeof revision === "number" && typeof hash === "string") {
    return { revision, hash, ...(last && { last }) };
  }
  const message = "the last record of the checkpoints topic is not from this release's projector";
  throw new EarmarkError("unsupported_format", message);
}
