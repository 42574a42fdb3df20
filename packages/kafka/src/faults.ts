import { backoffMs, EarmarkError, systemClock } from "@earmark/runtime";
import { alreadyClosed, Forbidden } from "@earmark/topic-store";
import { errorCodes } from "./kafkajs.js";

/** No answer came from a broker. */
export class LinkError extends Error {
  constructor(
    message: string,
    /** Whether the broker may have received the request. */
    readonly sent: boolean,
    /** Whether another broker may be about to take its place. */
    readonly mayFailOver = false,
  ) {
    super(message);
  }
}

/** The failure of a leader or a coordinator, marked as worth waiting out if it can be replaced. */
export function failingOver(error: unknown, canBeReplaced: boolean): unknown {
  if (!(error instanceof LinkError && canBeReplaced)) return error;
  return new LinkError(error.message, error.sent, true);
}

/** The cluster's metadata lacks a topic or partition. Just after its creation, that may pass. */
export class MissingError extends Error {
  constructor(readonly final: EarmarkError) {
    super(final.message);
  }
}

const NEWER_CODES = [
  { code: 89, type: "THROTTLING_QUOTA_EXCEEDED", retriable: true, message: "Over a quota" },
  { code: 90, type: "PRODUCER_FENCED", retriable: false, message: "A newer producer took over" },
];
const KNOWN_CODES = new Map([...errorCodes, ...NEWER_CODES].map((known) => [known.code, known]));

/** A broker answered with an error code. */
export class BrokerError extends Error {
  readonly type: string;
  readonly retriable: boolean;

  constructor(code: number, detail?: string | null) {
    const known = KNOWN_CODES.get(code);
    const type = known?.type ?? `ERROR_${code}`;
    super(`${detail ?? known?.message ?? "Unknown error"} (${type})`);
    this.type = type;
    this.retriable = known?.retriable ?? false;
  }
}

const UNKNOWN_SERVER_ERROR = -1;

/** Gives back a response, or a part of one, if it is there and reports no error. */
export function checked<Part extends { errorCode: number }>(part: Part | undefined): Part {
  if (part?.errorCode !== 0) throw new BrokerError(part?.errorCode ?? UNKNOWN_SERVER_ERROR);
  return part;
}

export function isBrokerError(error: unknown, ...types: string[]): error is BrokerError {
  return error instanceof BrokerError && types.includes(error.type);
}

const FENCING = /^(PRODUCER_FENCED|INVALID_(PRODUCER_EPOCH|PRODUCER_ID_MAPPING|TXN_STATE))$/;
const INCURABLE =
  /SASL|^UNSUPPORTED|^POLICY_|^INCONSISTENT_|^GROUP_MAX_|^INVALID_(TOPIC|GROUP_ID|SESSION_|TRANSACTION_TIMEOUT|PARTITIONS|REPLICA|CONFIG|REQUEST|RECORD|TIMESTAMP)/;

/** Gives a failure its code, supposing that nothing was written. Anything else is a bug, and is kept. */
export function translate(error: unknown, doing: string): unknown {
  if (error instanceof MissingError) return error.final;
  if (!(error instanceof LinkError || error instanceof BrokerError)) return error;
  const type = error instanceof BrokerError ? error.type : "";
  const message = `Cannot ${doing}: ${error.message}.`;
  if (FENCING.test(type)) return new EarmarkError("fenced", message);
  if (type.endsWith("AUTHORIZATION_FAILED")) {
    return new Forbidden(`${message} The ACLs that it needs are in docs/kafka.md.`);
  }
  if (INCURABLE.test(type)) return new EarmarkError("bad_configuration", message);
  if (type.endsWith("_TOO_LARGE")) {
    return new EarmarkError("too_large", `${message} Raise the topic's max.message.bytes.`);
  }
  return new EarmarkError("unavailable", message);
}

const LONGEST_RETRYING_MS = 30_000;

/** A dead broker is noticed after 9 s by default, and then its successors must be elected. */
const ELECTION_MS = 20_000;

/** How long one kind of failure is borne. A broker that answers is probably electing a leader. */
function patienceMs(error: unknown): number {
  if (error instanceof LinkError) return error.mayFailOver ? ELECTION_MS : 4000;
  if (error instanceof MissingError) return 2000;
  return error instanceof BrokerError && error.retriable ? ELECTION_MS : 0;
}

/** Repeats `attempt` while its failure may pass, then throws that failure as it is. */
export async function persist<T>(signal: AbortSignal, attempt: () => Promise<T>): Promise<T> {
  let firstFailureAt: number | undefined;
  let spell = { patienceMs: 0, since: 0 };
  for (let failures = 0; ; failures++) {
    if (signal.aborted) throw alreadyClosed();
    try {
      return await attempt();
    } catch (error) {
      const now = performance.now();
      firstFailureAt ??= now;
      if (patienceMs(error) !== spell.patienceMs)
        spell = { patienceMs: patienceMs(error), since: now };
      if (now - spell.since >= spell.patienceMs || now - firstFailureAt >= LONGEST_RETRYING_MS) {
        throw error;
      }
      // The first pauses are short: the last transaction takes only milliseconds to finish.
      await systemClock.sleep(backoffMs(failures / 2, 1, 250), signal);
    }
  }
}

/** `persist`, for a request that is harmless to repeat, with the failure translated. */
export async function retrying<T>(
  doing: string,
  signal: AbortSignal,
  attempt: () => Promise<T>,
): Promise<T> {
  try {
    return await persist(signal, attempt);
  } catch (error) {
    throw translate(error, doing);
  }
}
