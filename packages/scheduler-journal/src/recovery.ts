import { type Journal, Recovery } from "@earmark/journal";
import type { Logger } from "@earmark/runtime";
import { Bookkeeper } from "./bookkeeper.js";
import { replayCommit } from "./replay.js";

/** Begins the recovery of a scheduler's journal. */
export function recoverBook(journal: Journal, logger: Logger): Promise<Recovery<Bookkeeper>> {
  return Recovery.begin(journal, logger, {
    create: () => new Bookkeeper(journal.partition),
    replay: (keeper, commit) => replayCommit(keeper, journal.name, commit),
  });
}
