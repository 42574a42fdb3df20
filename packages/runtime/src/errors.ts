/** Faults have stable codes. Refusals and rejections are events, not errors. */
export type ErrorCode =
  /** Flags, options or the set-up of a store are wrong. Trying again cannot help. */
  | "bad_configuration"
  /** An event or a file is malformed. Nothing was published. */
  | "invalid_input"
  /** A store could not be reached, and nothing was written. */
  | "unavailable"
  /** A write may or may not have landed. */
  | "outcome_unknown"
  /** Another writer took over. */
  | "fenced"
  /** The offset asked for is not on the topic: retention deleted it, or the topic was replaced. */
  | "offset_out_of_range"
  /** Stored data fails its hash, or does not replay. */
  | "corrupt"
  /** Stored data comes from a later release. */
  | "unsupported_format"
  /** One record or entry is larger than a store accepts. Nothing was written. */
  | "too_large";

export class EarmarkError extends Error {
  override name = "EarmarkError";

  constructor(
    readonly code: ErrorCode,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

export function misconfigured(message: string, cause?: unknown): never {
  throw new EarmarkError("bad_configuration", message, cause === undefined ? {} : { cause });
}

export function hasCode(error: unknown, ...codes: ErrorCode[]): error is EarmarkError {
  return error instanceof EarmarkError && codes.includes(error.code);
}

/** Whether starting over from durable state may succeed. Anything else stops the process. */
export function isTransient(error: unknown): error is EarmarkError {
  return hasCode(error, "unavailable", "outcome_unknown", "fenced");
}

export function messageOf(error: unknown): string {
  if (error instanceof AggregateError && !error.message) return messageOf(error.errors[0]);
  return error instanceof Error ? error.message : String(error);
}

/** The code of a system's or a driver's error, such as `ENOSPC`; empty if it has none. */
export function codeOf(error: unknown): string {
  return error instanceof Error && "code" in error ? String(error.code) : "";
}
