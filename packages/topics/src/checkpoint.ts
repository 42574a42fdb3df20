import { EarmarkError } from "@earmark/runtime";
import type { OutputTopic } from "./names.js";

const COPIED_FORMAT = 1;
/** Apart, so that a release which would go on copying stops. */
const VIEW_FORMAT = 2;

/** The place in the scheduler's journal up to which the output topics are written. */
export interface Checkpoint {
  readonly revision: number;
  readonly hash: string;
  /** A digest of each topic's last record, or null if it has none. The first release wrote none. */
  readonly last?: Partial<Record<OutputTopic, string | null>>;
  /** Set if the topics are views of the embedded log with this name. Their stored records end at `copied`. */
  readonly view?: { readonly log: string; readonly copied?: Checkpoint | undefined };
}

export function encodeCheckpoint({ revision, hash, last, view }: Checkpoint): Buffer {
  const format = view ? VIEW_FORMAT : COPIED_FORMAT;
  return Buffer.from(JSON.stringify({ format, revision, hash, last, view }));
}

export function decodeCheckpoint(bytes: Buffer | null): Checkpoint | undefined {
  if (!bytes) return undefined;
  let fields: Partial<Checkpoint & { format: number }> | null = null;
  try {
    fields = JSON.parse(bytes.toString());
  } catch {
    // Reported below, like any other record that is not ours.
  }
  const { format, revision, hash, last, view } = fields ?? {};
  const isKnown = format === (view ? VIEW_FORMAT : COPIED_FORMAT);
  if (isKnown && typeof revision === "number" && typeof hash === "string") {
    return { revision, hash, ...(last && { last }), ...(view && { view }) };
  }
  const message = "the last record of the checkpoints topic is not from this release's projector";
  throw new EarmarkError("unsupported_format", message);
}
