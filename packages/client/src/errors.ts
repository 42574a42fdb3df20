import type { HoldChanged, LedgerEvent, WithdrawalWaiting } from "@earmark/core";
import { InvalidEvent, type RejectionCode } from "@earmark/protocol";
import { EarmarkError, type ErrorCode, messageOf } from "@earmark/runtime";

export type ClientErrorCode =
  | ErrorCode
  /** Turned away, here or by the scheduler. Nothing was reserved or changed. */
  | RejectionCode
  /** A commit or an amendment was refused; `hold` says why. */
  | "hold_refused"
  /** Some earlier call made the commit, so this one is no leave to move the money. */
  | "already_committed"
  /** The outside balance could not be had, and nothing was committed. */
  | "checker_failed"
  | "too_many_pending"
  | "closed"
  // From a gateway.
  | "unauthorized"
  | "forbidden"
  | "not_found"
  | "rate_limited"
  | "too_many_streams"
  | "internal";

export interface ErrorDetails {
  readonly cause?: unknown;
  readonly field?: string | null | undefined;
  readonly event?: LedgerEvent | undefined;
  readonly hold?: HoldChanged | undefined;
  readonly waiting?: WithdrawalWaiting | undefined;
}

// An EarmarkError at run time, with more codes than that type allows.
const Fault: new (code: never, message: string, options?: ErrorOptions) => Error = EarmarkError;

export class ClientError extends Fault {
  override name = "ClientError";
  declare readonly code: ClientErrorCode;
  /** So that the results of `withdrawMany` can all be asked for their outcome. */
  declare readonly outcome?: undefined;
  /** The path of an invalid field, such as `reservations[0].amount`. */
  declare readonly field?: string;
  /** What was asked, with the `createdAt` or `amendmentId` that a retry should keep. */
  declare readonly event?: LedgerEvent;
  declare readonly hold?: HoldChanged;
  /** Set if the withdrawal was known to be waiting when the call gave up. */
  declare readonly waiting?: WithdrawalWaiting;

  constructor(code: ClientErrorCode, message: string, { cause, ...rest }: ErrorDetails = {}) {
    super(code as never, message, cause === undefined ? undefined : { cause });
    for (const [name, value] of Object.entries(rest)) {
      // The event is kept out of logs, where its bigints would break JSON.stringify.
      if (value) Object.defineProperty(this, name, { value, enumerable: name === "field" });
    }
  }
}

/** Our own faults as the client's error. Anything else is a bug, and stays as it is. */
export function clientErrorOf(error: unknown): unknown {
  if (error instanceof InvalidEvent) {
    return new ClientError(error.code, error.message, { field: error.field });
  }
  if (error instanceof ClientError || !(error instanceof EarmarkError)) return error;
  return new ClientError(error.code, error.message, { cause: error });
}

export function badField(field: string | null, problem: string): never {
  throw new InvalidEvent("invalid_field", field, problem);
}

export function badOption(message: string): never {
  throw new ClientError("bad_configuration", message);
}

export function outcomeUnknown(why: string, cause?: unknown): ClientError {
  const message = `the outcome is unknown: ${why}${cause ? ` (${messageOf(cause)})` : ""}`;
  return new ClientError("outcome_unknown", message, { cause });
}
