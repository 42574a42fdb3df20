import { EarmarkError, misconfigured } from "@earmark/runtime";
import { type Log, MAX_ENTRY_BYTES } from "./port.js";

/** A read stops adding entries once it holds this much. */
export const READ_BYTES = 4_000_000;
const READ_ENTRIES = 10_000;
const MAX_STREAM_BYTES = 1000;

export interface StoreOptions {
  readOnly: boolean;
  deadlineMs: number;
  onReplica?: ((host: string) => void) | undefined;
}

export function fenced(stream: string, revision: number): EarmarkError {
  return new EarmarkError(
    "fenced",
    `Revision ${revision} is not the end of stream ${stream}: another writer has taken over.`,
  );
}

export function notBelowLength(stream: string, before: number): EarmarkError {
  return new EarmarkError(
    "bad_configuration",
    `Cannot truncate stream ${stream} before ${before}: its last entry must stay.`,
  );
}

export function closed(): EarmarkError {
  return new EarmarkError("unavailable", "The log is closed.");
}

export function laterFormat(place: string, found: number, known: number): EarmarkError {
  return new EarmarkError(
    "unsupported_format",
    `The log at ${place} has format ${found}, and this release knows format ${known}. Upgrade Earmark.`,
  );
}

/** The result of one read: entries without a hole, up to `READ_BYTES`. */
export class Page {
  readonly entries: Buffer[] = [];
  private bytes = 0;

  constructor(
    private readonly stream: string,
    private readonly from: number,
  ) {}

  /** Whether there is room for more. */
  add(revision: number, entry: Buffer): boolean {
    if (revision !== this.from + this.entries.length) {
      if (this.entries.length > 0) return false;
      throw new EarmarkError(
        "offset_out_of_range",
        `Entry ${this.from} of stream ${this.stream} is gone: the next that exists is ${revision}.`,
      );
    }
    this.entries.push(entry);
    this.bytes += entry.length;
    return this.bytes < READ_BYTES;
  }
}

/** Checks calls once for every store, so that each refuses the same things in the same words. */
export function checked(store: Log, readOnly: boolean): Log {
  let closing: Promise<void> | undefined;

  const check = (stream: string, numbers: Record<string, number> = {}): void => {
    if (closing) throw closed();
    // EventStoreDB keeps "$" for itself; PostgreSQL's text holds no NUL; UTF-8 has no lone surrogate.
    if (/^$|^\$|[\p{Cc}\p{Cs}]/u.test(stream) || Buffer.byteLength(stream) > MAX_STREAM_BYTES) {
      misconfigured(
        `${JSON.stringify(stream.slice(0, 100))} cannot name a stream: use 1 to ${MAX_STREAM_BYTES} bytes of printable text, not starting with "$".`,
      );
    }
    for (const [name, value] of Object.entries(numbers)) {
      if (Number.isSafeInteger(value) && value >= 0) continue;
      misconfigured(`${name} must be a whole number, not ${value}.`);
    }
  };
  const checkWrite = (): void => {
    if (readOnly) misconfigured("The log was opened read-only.");
  };

  return {
    async length(stream) {
      check(stream);
      return store.length(stream);
    },
    async append(stream, revision, entry) {
      check(stream, { revision });
      checkWrite();
      if (entry.length > MAX_ENTRY_BYTES) {
        throw new EarmarkError(
          "too_large",
          `An entry of ${entry.length} bytes is over the limit of ${MAX_ENTRY_BYTES}.`,
        );
      }
      return store.append(stream, revision, entry);
    },
    async read(stream, from, wanted) {
      const limit = Math.min(wanted, READ_ENTRIES);
      check(stream, { from, limit });
      return limit === 0 ? [] : store.read(stream, from, limit);
    },
    async waitFor(stream, revision, waitMs, signal) {
      check(stream, { revision });
      if (waitMs > 0 && !signal?.aborted) await store.waitFor(stream, revision, waitMs, signal);
    },
    async truncate(stream, before) {
      check(stream, { before });
      checkWrite();
      if (before > 0) await store.truncate(stream, before);
    },
    async retention(stream) {
      check(stream);
      return store.retention ? store.retention(stream) : {};
    },
    close() {
      closing ??= store.close();
      return closing;
    },
  };
}
