import { EarmarkError } from "@earmark/runtime";

const CHECKPOINT_FORMAT = 1;

/** The place in the scheduler's journal up to which the output topics are written. */
export interface Checkpoint {
  readonly revision: number;
  readonly hash: string;
}

export function encodeCheckpoint({ revision, hash }: Checkpoint): Buffer {
  return Buffer.from(JSON.stringify({ format: CHECKPOINT_FORMAT, revision, hash }));
}

export function decodeCheckpoint(bytes: Buffer | null): Checkpoint | undefined {
  if (!bytes) return undefined;
  let fields: Partial<Checkpoint & { format: number }> | null = null;
  try {
    fields = JSON.parse(bytes.toString());
  } catch {
    // Reported below, like any other record that is not ours.
  }
  const { format, revision, hash } = fields ?? {};
  if (format === CHECKPOINT_FORMAT && typeof revision === "number" && typeof hash === "string") {
    return { revision, hash };
  }
  const message = "the last record of the checkpoints topic is not from this release's projector";
  throw new EarmarkError("unsupported_format", message);
}
