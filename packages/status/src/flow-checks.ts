import { type InputsIndexed, type InputsRead, inputsReadIn } from "@earmark/audit";
import type { Journal } from "@earmark/journal";
import { hasCode } from "@earmark/runtime";
import { stepsIn } from "@earmark/scheduler-journal";
import { decodeCheckpoint, type Layout } from "@earmark/topics";
import type { Check, Outcome, Subject } from "./check.js";
import type { Progress } from "./laggards.js";
import type { Problem } from "./views.js";
import { ageText, counted } from "./words.js";

const MOST_COMMITS_SOUGHT = 20;
export const INDEX_BEHIND = "the index has not read all of the log";

/** The topics that the log is written from, or why they are not at hand. */
async function layoutOf({ stores, survey }: Subject): Promise<Layout | string> {
  const [{ start } = { start: null }] = (await survey()).inputs.values();
  const elsewhere = `the log's topics are not those given; check --kafka, --data and --topic-prefix`;
  if (start && start.store.startsWith("kafka:") !== !!stores.options.kafka) return elsewhere;
  try {
    const layout = await stores.existingLayout();
    const isSame =
      !start ||
      (start.store === (await layout.topics.identity()) &&
        start.withdrawals.topic === layout.names.withdrawals &&
        start.settlements.topic === layout.names.settlements);
    return isSame ? layout : elsewhere;
  } catch (error) {
    if (hasCode(error, "bad_configuration")) return error.message;
    throw error;
  }
}

/** One problem for all the partitions that lag. */
async function lagging(
  subject: Subject,
  code: Problem["code"],
  progressOf: (layout: Layout, journal: Journal) => Progress,
  words: (left: number, lag: string) => string,
): Promise<Outcome> {
  const layout = await layoutOf(subject);
  if (typeof layout === "string") return { problems: [], unchecked: layout };
  const log = await subject.stores.readOnlyJournals();
  if (log.replica) return { problems: [], unchecked: "a replica's lag would pass for a service's" };
  const lags = await Promise.all(
    Array.from({ length: layout.partitions }, async (_, partition) => {
      const progress = progressOf(layout, log.journal("scheduler", partition));
      const lag = await subject.laggards.lagOf(`${code} ${partition}`, progress);
      return lag ? [{ ...lag, partition }] : [];
    }),
  ).then((each) => each.flat());
  if (lags.length === 0) return { problems: [] };
  const left = lags.reduce((sum, lag) => sum + lag.left, 0);
  const age = ageText(Math.max(...lags.map(({ ms }) => ms)));
  const where = `partition${lags.length > 1 ? "s" : ""} ${lags.map(({ partition }) => partition).join(", ")}`;
  return {
    problems: [{ code, ledger: null, message: words(left, `${age} or more, on ${where}`) }],
  };
}

/** Goes on from where the index is. */
function inputProgress(
  { topics, names }: Layout,
  journal: Journal,
  indexed: InputsIndexed | undefined,
): Progress {
  const isOneTopic = names.withdrawals === names.settlements;
  const origins = (["withdrawals", "settlements"] as const).slice(Number(isOneTopic));
  const chain = journal.chain(indexed?.head);
  const read: InputsRead = { ...indexed?.read };
  return {
    ends: () =>
      Promise.all(origins.map((origin) => topics.offset(names[origin], journal.partition, "end"))),
    async done() {
      for await (const { payload } of journal.commits(chain, await journal.length()))
        Object.assign(read, inputsReadIn(stepsIn(payload)));
      return origins.map((origin) => read[origin] ?? 0);
    },
  };
}

export const input: Check = {
  name: "input",
  claim: "no input waits to be decided",
  async run(subject) {
    const { inputs, behind } = await subject.survey();
    if (behind > 0) return { problems: [], unchecked: INDEX_BEHIND };
    return lagging(
      subject,
      "input_undecided",
      (layout, journal) => inputProgress(layout, journal, inputs.get(journal.name)),
      (left, lag) =>
        `input is not being decided: up to ${counted(left, "record has", "records have")} waited, for ${lag}. Start a scheduler if none runs; otherwise its /readyz and its log say what holds it up`,
    );
  },
};

/** A command that ends by itself leaves its last commits unpublished, if they have nothing to publish. */
async function endOfOutputs(journal: Journal): Promise<number> {
  let sought = 0;
  for await (const { head, payload } of journal.backwards()) {
    const hasOutputs = stepsIn(payload).some(({ outputs }) => outputs.length > 0);
    if (hasOutputs || ++sought === MOST_COMMITS_SOUGHT) return head.revision;
  }
  return 0;
}

export const output: Check = {
  name: "output",
  claim: "no decision waits to be published",
  run: (subject) =>
    lagging(
      subject,
      "projector_behind",
      ({ topics, names }, journal) => ({
        ends: async () => [await endOfOutputs(journal)],
        async done() {
          const bytes = await topics.checkpoint(names.checkpoints, journal.partition);
          const checkpoint = decodeCheckpoint(bytes);
          // Topics that are views of the log have whatever it has.
          return [checkpoint?.view ? Number.POSITIVE_INFINITY : (checkpoint?.revision ?? 0)];
        },
      }),
      (left, lag) =>
        `decisions are not being published, so callers get no answer: ${counted(left, "entry of the log has", "entries of the log have")} waited, for ${lag}. Start a projector if none runs; otherwise its /readyz and its log say what holds it up`,
    ),
};

export const index: Check = {
  name: "index",
  claim: "the index has read all of the log",
  async run({ survey, isServing }) {
    const { behind } = await survey();
    if (behind === 0) return { problems: [] };
    const cure = isServing
      ? "It catches up when the gateway is less busy; give the console a gateway that takes no traffic"
      : "Run this again, since each run reads on, or ask a gateway's /v1/status";
    const message = `the index has ${counted(behind, "entry", "entries")} of the log still to read, so lists and the checks of ledgers are out of date. ${cure}`;
    return { problems: [{ code: "index_behind", ledger: null, message }] };
  },
};
