import { BROKEN_LIMITS } from "./planted-limits.js";
import { BROKEN_RETURNS } from "./planted-returns.js";
import { BROKEN_RULES } from "./planted-rules.js";
import { hasDoors, type PlantedBug } from "./simulator.js";

const SCHEDULER = "services/scheduler/src";
const PROJECTOR = "services/projector/src/service.ts";
const RESUME = /(if \(next >= first\) return \{ topic, next),/;

/** Bugs that the simulator must find, or its silence would mean nothing. */
export const PLANTED_BUGS: Record<string, PlantedBug> = {
  ...BROKEN_RULES,
  ...BROKEN_LIMITS,
  ...BROKEN_RETURNS,

  "no-fencing-of-schedulers": {
    caughtBy: "log",
    wrapper: () => (ports) => {
      const { log } = ports;
      const append = (stream, revision, entry) =>
        log.append(stream, revision, entry).catch(async (error) => {
          if (error.code !== "fenced" || !/scheduler-\d+$/.test(stream)) throw error;
          return append(stream, await log.length(stream), entry);
        });
      return { ...ports, log: { ...log, append } };
    },
  },

  "no-fencing-of-projectors": {
    caughtBy: "output",
    wrapper: () => (ports) => {
      const { topics } = ports;
      const exclusiveWriter = async (topic, partition) => {
        let writer = await topics.exclusiveWriter(topic, partition);
        const commit = (batches, checkpoint) =>
          writer.commit(batches, checkpoint).catch(async (error) => {
            if (error.code !== "fenced") throw error;
            await writer.close();
            writer = await topics.exclusiveWriter(topic, partition);
            return commit(batches, checkpoint);
          });
        return { checkpoint: writer.checkpoint, commit, close: () => writer.close() };
      };
      return { ...ports, topics: { ...topics, exclusiveWriter } };
    },
  },

  // Projectors are handed each entry as its append begins, without waiting to see it land.
  "publishing-before-the-append": {
    seed: 17,
    caughtBy: "output",
    wrapper() {
      const offered = new Map();
      return ({ log, topics }, host) => {
        const append = (stream, revision, entry) => {
          offered.set(`${stream} ${revision}`, entry);
          return log.append(stream, revision, entry);
        };
        const read = async (stream, from, limit) => {
          const entries = await log.read(stream, from, limit);
          const early = offered.get(`${stream} ${from}`);
          return entries.length === 0 && early ? [early] : entries;
        };
        const length = async (stream) => {
          const durable = await log.length(stream);
          return offered.has(`${stream} ${durable}`) ? durable + 1 : durable;
        };
        const waitFor = (stream, revision, _, signal) => log.waitFor(stream, revision, 50, signal);
        const change = host.name.startsWith("scheduler") ? { append } : { read, length, waitFor };
        return { topics, log: { ...log, ...change } };
      };
    },
  },

  "scheduler-resumes-one-late": {
    caughtBy: "input",
    edits: [[`${SCHEDULER}/resume.ts`, RESUME, "$1: next > 0 ? next + 1 : 0,"]],
  },

  "scheduler-resumes-one-early": {
    caughtBy: "input",
    edits: [[`${SCHEDULER}/resume.ts`, RESUME, "$1: Math.max(first, next - 1),"]],
  },

  "projector-resumes-one-late": {
    caughtBy: "output",
    edits: [
      [
        PROJECTOR,
        /outbox\.add\(commit\.payload\);/,
        "if (commit.revision !== decodeCheckpoint(writer.checkpoint)?.revision) $&",
      ],
    ],
  },

  "projector-resumes-one-early": {
    caughtBy: "output",
    edits: [
      [PROJECTOR, /let read = published;/, "$& let before = read;"],
      [PROJECTOR, /read = commit\.head;/, "before = read; $&"],
      [PROJECTOR, /\.\.\.read, last/, "...before, last"],
    ],
  },

  "merge-ignores-the-other-end": {
    caughtBy: "order",
    edits: [[`${SCHEDULER}/merge.ts`, / && other\.fetched >= otherEnd/, ""]],
  },

  "merge-ignores-open-transactions": {
    caughtBy: "order",
    edits: [[`${SCHEDULER}/read-ahead.ts`, /this\.partition, "end"/, 'this.partition, "stable"']],
  },

  "withdrawal-wins-a-tie": {
    caughtBy: "order",
    edits: [[`${SCHEDULER}/merge.ts`, /settlement\.time <= /, "settlement.time < "]],
  },

  "hold-expires-ahead-of-unread-input": {
    caughtBy: "order",
    edits: [[`${SCHEDULER}/worker.ts`, /await this\.inputs\.isCaughtUp\(\)/, "true"]],
  },

  "door-overtakes-the-topics": {
    caughtBy: "order",
    needs: hasDoors,
    edits: [[`${SCHEDULER}/desk.ts`, /taken >= \(ends\[index\] \?\? 0\)/, "true"]],
  },

  "door-answers-before-the-append": {
    caughtBy: "output",
    needs: hasDoors,
    edits: [
      [`${SCHEDULER}/worker.ts`, /this\.appendsUnderWay\+\+;/, "$& this.desk.committed(payload);"],
    ],
  },

  "door-gives-back-what-it-folds": {
    caughtBy: "input",
    needs: hasDoors,
    edits: [[`${SCHEDULER}/desk.ts`, /parcel\.taken\(true\);/, "parcel.taken(false);"]],
  },

  "door-stays-open-after-its-turn": {
    caughtBy: "input",
    needs: hasDoors,
    edits: [[`${SCHEDULER}/desk.ts`, /this\.callers\?\.closed\(\);/, ""]],
  },

  "snapshot-runs-ahead-of-the-log": {
    caughtBy: "process",
    edits: [
      [
        "packages/journal/src/snapshotter.ts",
        /this\.write\(appended, this\.keeper\.save\(\)\)/,
        "this.write(appended, (function* (keeper) { yield* keeper.save(); })(this.keeper))",
      ],
    ],
  },

  "scheduler-ignores-its-recorded-settings": {
    caughtBy: "rules",
    seed: 22,
    edits: [
      [
        `${SCHEDULER}/takeover.ts`,
        /keeper\.refold\(step\)/,
        '{ $&; keeper.book.settings = { ...keeper.book.settings, afterRefusal: "retry" }; }',
      ],
    ],
  },
};
