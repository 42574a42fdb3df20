import { LostHistory } from "@earmark/journal";
import { describeReplica, warningsOf } from "@earmark/stores";
import type { Check } from "./check.js";

export const history: Check = {
  name: "history",
  claim: "no journal is shorter than the rest of the log shows it to have been",
  async run({ stores }) {
    try {
      const log = await stores.uncheckedJournals();
      await log.existingManifest();
      return { problems: [], unchecked: log.denial };
    } catch (error) {
      if (!(error instanceof LostHistory)) throw error;
      return { problems: [{ code: "log_history_lost", ledger: null, message: error.message }] };
    }
  },
};

export const retention: Check = {
  name: "retention",
  claim: "no journal has lost its start, or has a setting that would drop it",
  async run({ stores }) {
    const log = await stores.uncheckedJournals();
    const { manifest } = await log.lastManifest();
    if (!manifest) return { problems: [], unchecked: "the log has no manifest" };
    const streams = await log.erosion(manifest.partitions);
    const unseen = streams.find(({ settings }) => settings === null);
    return {
      problems: streams
        .flatMap(warningsOf)
        .map(({ code, message }) => ({ code, ledger: null, message })),
      unchecked:
        log.denial ??
        (unseen && `this user may not read the metadata ($mr) of stream ${unseen.stream}`),
    };
  },
};

export const source: Check = {
  name: "source",
  claim: "these answers are not a replica's",
  async run({ stores }) {
    const log = await stores.uncheckedJournals();
    await log.lastManifest();
    if (!log.replica) return { problems: [] };
    const words = await describeReplica(log.replica, Promise.resolve(log));
    const message = `${words}. Give --log its address, or bring it back if it is down`;
    return { problems: [{ code: "log_replica", ledger: null, message }] };
  },
};
