import { outputToJson } from "@earmark/protocol";
import { hasCode, runTogether, systemClock } from "@earmark/runtime";
import { type Layout, OUTPUT_TOPICS, type OutputTopic, readOutputs } from "@earmark/topics";
import type { CommandSpec, Context } from "../context.js";
import { DecisionPrinter } from "../decision-printer.js";
import { flag } from "../flags.js";
import { note, print } from "../terminal.js";

interface Flags {
  readonly follow?: boolean;
}

const RETRY_MS = 500;

const SUMMARIES: Record<OutputTopic, string> = {
  decisions: "print the decisions topic from its start",
  activity: "print settlements, holds and alarms, as JSON Lines",
  rejected: "print the rejected topic as JSON Lines",
};

/** A follower may well be started before the services. */
async function awaitLayout(
  { stores, signal }: Context,
  which: OutputTopic,
): Promise<Layout | undefined> {
  for (let isFirst = true; !signal.aborted; isFirst = false) {
    try {
      const layout = await stores.existingLayout();
      // A service makes them one after another.
      if ((await layout.topics.partitionCount(layout.names[which])) > 0) return layout;
    } catch (error) {
      if (!hasCode(error, "bad_configuration") || !/^there (is|are) no topic/i.test(error.message))
        throw error;
      if (isFirst)
        note(`earmark: waiting for the topics to be made. ${error.message.replace(/^t/, "T")}`);
    }
    await systemClock.sleep(RETRY_MS, signal);
  }
  return undefined;
}

async function printTopic(context: Context<Flags>, which: OutputTopic): Promise<number> {
  const { flags, stores, signal } = context;
  const { follow } = flags;
  const layout = await (follow ? awaitLayout(context, which) : stores.existingLayout());
  if (!layout) return 0;
  const printer = new DecisionPrinter(flags);
  const readers = Array.from(
    { length: layout.partitions },
    (_, partition) => async (stop: AbortSignal) => {
      for await (const chunk of readOutputs(layout, which, partition, { follow, signal: stop })) {
        const outputs = chunk.outputs.map(({ output }) => output);
        if (which === "decisions")
          await printer.add(outputs.filter((output) => output.type === "Decision"));
        else await print(outputs.map((output) => JSON.stringify(outputToJson(output))));
        if (follow) await printer.flush();
      }
    },
  );
  // Partition by partition when there is an end, which is the order that `replay` has too.
  if (follow) await runTogether(signal, readers);
  else for (const read of readers) await read(signal);
  await printer.flush();
  return signal.aborted && !follow ? 1 : 0;
}

export const topicCommands = OUTPUT_TOPICS.map(
  (which): CommandSpec<Flags> => ({
    usage: which,
    summary: SUMMARIES[which],
    examples: [`earmark ${which}`, `earmark ${which} --follow --kafka localhost:9092`],
    usual: "--follow --data --kafka --topic-prefix --json",
    flags: [flag("--follow", "go on printing what comes, until stopped")],
    stopsCleanly: true,
    run: (context) => printTopic(context, which),
  }),
);
