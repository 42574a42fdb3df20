import { randomUUID } from "node:crypto";
import { Caller, ClientError, DirectTransport } from "@earmark/client";
import type { SettlementRecorded } from "@earmark/core";
import type { Journals } from "@earmark/journal";
import type { Format } from "@earmark/protocol";
import { EarmarkError, type Logger } from "@earmark/runtime";
import { recoverBook } from "@earmark/scheduler-journal";
import { partitionFor } from "@earmark/topic-store";
import { type Layout, publishDoubt } from "@earmark/topics";
import type { Draft, Posting } from "./draft.js";

/** A large one takes the scheduler a while, and is costly to send again. */
const LARGE_TIMEOUT_MS = 600_000;

const LOAD_ID = "loaded ";

export const isLoad = ({ resync, id }: SettlementRecorded): boolean =>
  Boolean(resync && id?.startsWith(LOAD_ID));

/** The source and the ledger can no longer be brought in step by going on. */
export class BrokenFeed extends Error {}

/** Fails unless a transaction was applied, or is a repeat. Nobody has sent a version above `newFrom` before. */
export function checkFollows(answer: SettlementRecorded, version: number, newFrom: number): void {
  const { status, settledVersion } = answer;
  if (status === "applied" || (status !== "parked" && version <= newFrom)) return;
  const ledger = settledVersion === null ? "has no version" : `is at version ${settledVersion}`;
  throw new BrokenFeed(
    `the ledger ${ledger}, which the source's transaction ${version} does not follow, as when one of the two was restored to an earlier time`,
  );
}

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
  async standing(): Promise<{
    settledVersion: number | null;
    reservedIds: string[];
    isInDoubt: boolean;
  }> {
    const { ledger } = this;
    const journal = this.journals.journal(
      "scheduler",
      partitionFor(ledger, this.layout.partitions),
    );
    const recovery = await recoverBook(journal, this.logger);
    await recovery.catchUp();
    const { book } = recovery.keeper;
    return {
      settledVersion: book.settledVersion(ledger),
      reservedIds: book.reservedIds(ledger),
      isInDoubt: book.doubts(ledger).length > 0,
    };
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

  /** One after the other, and gives the last one's answer. */
  async sendParts(
    postings: AsyncIterable<Posting>,
    signal: AbortSignal,
    beforeEach?: () => Promise<void>,
  ): Promise<SettlementRecorded> {
    let answer: SettlementRecorded | undefined;
    for await (const posting of postings) {
      await beforeEach?.();
      answer = await this.send(posting, signal);
    }
    if (answer) return answer;
    throw new Error("a draft gave no record");
  }

  /** Sends a draft that began with `clear`. Had another follower taken over, it could land after that one's load. */
  async load(
    draft: Draft,
    version: number,
    checkOurs: () => Promise<void>,
    signal: AbortSignal,
  ): Promise<void> {
    await this.sendParts(draft.postings(version, null, LOAD_ID + randomUUID()), signal, checkOurs);
  }

  doubt(why: string): Promise<void> {
    return publishDoubt(this.layout, this.ledger, why);
  }

  close(): Promise<void> {
    return this.caller.close();
  }
}
