import { IdIndex } from "@earmark/id-index";
import { type Journal, Recovery } from "@earmark/journal";
import { EarmarkError, hasCode, type Logger, messageOf } from "@earmark/runtime";
import { Bookkeeper, replayCommit } from "@earmark/scheduler-journal";

/** A partition's book as far as its journal has been read, and the ids that have left it. */
export interface Recovered {
  readonly recovery: Recovery<Bookkeeper>;
  /** Null if ids are forgotten. */
  readonly ids: IdIndex | null;
}

/** From a snapshot only if the index has all that the snapshot lacks. Folding the journal builds the index. */
export async function recoverWithIds(
  journal: Journal,
  logger: Logger,
  signal: AbortSignal,
): Promise<Recovered> {
  const ids = new IdIndex(journal, logger);
  const { recovery, isRebuilding } = await begin(journal, ids, logger, true);
  if (!isRebuilding) return { recovery, ids };
  const entries = await journal.length();
  logger.info({ entries }, "folding the whole journal once, to index its old ids");
  try {
    await recovery.catchUp(signal);
    return { recovery, ids };
  } catch (error) {
    if (!hasCode(error, "corrupt")) throw error;
    const cause = messageOf(error);
    const second = await begin(journal, ids, logger, false);
    if (second.isRebuilding) {
      const message = `the index of ids cannot be built, so an old request could be decided twice: ${cause}. Restore the journal from a backup, or go on with --forget-ids`;
      throw new EarmarkError("corrupt", message, { cause: error });
    }
    logger.warn({ cause }, "old versions cannot be compared, so a repeat of one will cause doubt");
    return { recovery: second.recovery, ids };
  }
}

async function begin(
  journal: Journal,
  ids: IdIndex,
  logger: Logger,
  wantsDigests: boolean,
): Promise<{ recovery: Recovery<Bookkeeper>; isRebuilding: boolean }> {
  let hasSnapshot = false;
  const recovery = await Recovery.begin(journal, logger, {
    create: () => new Bookkeeper(journal.partition, {}, true),
    async accepts({ book: { retired } }) {
      hasSnapshot = true;
      // Only now, so that it is no older than the snapshot.
      await ids.refresh();
      return ids.completes(retired) && !(wantsDigests && retired.lacksFirstDigests);
    },
    replay(keeper, commit) {
      replayCommit(keeper, journal.name, commit);
      return ids.followed(keeper.book.retired, commit.head);
    },
  });
  await ids.refresh();
  return { recovery, isRebuilding: hasSnapshot && recovery.head.revision === 0 };
}
