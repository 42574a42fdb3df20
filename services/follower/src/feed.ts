import { Caller, ClientError, DirectTransport } from "@earmark/client";
import type { SettlementRecorded } from "@earmark/core";
import type { Journals } from "@earmark/journal";
import type { Format } from "@earmark/protocol";
import { EarmarkError, type Logger } from "@earmark/runtime";
import { recoverBook } from "@earmark/scheduler-journal";
import { partitionFor } from "@earmark/topic-store";
import { type Layout, publishDoubt } from "@earmark/topics";
import type { Posting } from "./draft.js";

/** A large one takes the scheduler a while, and is costly to send again. */
const LARGE_TIMEOUT_MS = 600_000;

/** The source and the ledger can no longer be brought in step by going on. */
export class BrokenFeed extends Error {}

/** One ledger, as a follower of its source deals with it. */
export class Feed {
  private readonly caller: Caller;

  constructor(
    readonly ledger: string,
    private readonly layout: Layout,
    private readonly journals: Journals,
    format: Format,
    private readonly logger: Logger,
  ) {
    this.caller = new Caller(new DirectTransport(layout, format));
  }

  /** As the log has it now. It costs a recovery of the ledger's partition. */
  async standing(): Promise<{ settledVersion: number | null; reservedIds: string[] }> {
    const { ledger } = this;
    const journal = this.journals.journal(
      "scheduler",
      partitionFor(ledger, this.layout.partitions),
    );
    const recovery = await recoverBook(journal, this.logger);
    await recovery.catchUp();
    const { book } = recovery.keeper;
    return { settledVersion: book.settledVersion(ledger), reservedIds: book.reservedIds(ledger) };
  }

  /** Resolves once the log has it. They are published in the order of the calls. */
  send(posting: Posting, signal: AbortSignal): Promise<SettlementRecorded> {
    const isLarge = posting.part !== null || posting.type === "resync";
    const timeoutMs = isLarge ? LARGE_TIMEOUT_MS : undefined;
    return this.caller.ask(posting, { signal, timeoutMs }).catch((cause: unknown) => {
      if (!(cause instanceof ClientError)) throw cause;
      const { code, message } = cause;
      if (code === "outcome_unknown" || code === "unavailable" || code === "bad_configuration")
        throw new EarmarkError(code, `the scheduler has not taken a settlement: ${message}`, {
          cause,
        });
      throw new BrokenFeed(`version ${posting.version} was rejected (${code}: ${message})`);
    });
  }

  doubt(why: string): Promise<void> {
    return publishDoubt(this.layout, this.ledger, why);
  }

  close(): Promise<void> {
    return this.caller.close();
  }
}
