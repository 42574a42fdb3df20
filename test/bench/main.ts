import { existsSync } from "node:fs";
import { FLAGS_HELP, type Options, optionsOf, UsageError } from "./options.js";
import { figure, printMachine, printNote } from "./report.js";
import { Rig } from "./rig.js";
import { command, disk } from "./sections/command.js";
import { endurance } from "./sections/endurance.js";
import { follower } from "./sections/follower.js";
import { idle } from "./sections/idle.js";
import { ids } from "./sections/ids.js";
import { index } from "./sections/index.js";
import { eagerAgainstNaive, latency, lone } from "./sections/latency.js";
import { limits } from "./sections/limits.js";
import { memory } from "./sections/memory.js";
import { neighbours } from "./sections/neighbours.js";
import { scale } from "./sections/scale.js";
import { embeddedThroughput, kafkaThroughput } from "./sections/throughput.js";
import { verify } from "./sections/verify.js";

type Section = [title: string, run: (rig: Rig) => Promise<void>];

/** Those that need no broker come first, so that none runs beside them. */
const SECTIONS = new Map<string, Section>([
  ["embedded", ["The library and the gateway against Redis and PostgreSQL", embeddedThroughput]],
  ["lone", ["One call at a time, against Redis", lone]],
  ["command", ["earmark run against redis-benchmark", command]],
  ["disk", ["The embedded stores' size, against the first release's", disk]],
  ["scale", ["The cost of a decision as the state grows", scale]],
  ["ids", ["The cost of a decision as the index of ids grows", ids]],
  ["limits", ["The cost of a decision with limits on accounts", limits]],
  ["verify", ["verify against the embedded pipeline", verify]],
  ["neighbours", ["One ledger's latency beside a loud neighbour", neighbours]],
  ["follower", ["Following PostgreSQL", follower]],
  ["kafka", ["Through Kafka, against Kafka Streams and a relay", kafkaThroughput]],
  ["index", ["The audit index against the scheduler through Kafka", index]],
  ["latency", ["Latency through Kafka", latency]],
  ["wait", ["The wait for a decision, eager against naive", eagerAgainstNaive]],
  ["memory", ["The scheduler's memory", memory]],
  ["idle", ["Idle services", idle]],
  ["endurance", ["Ten million decisions, with restarts", endurance]],
]);

/** Too long to run unless it is named. */
const ON_REQUEST = "endurance";

/** Benchmarks of one feature each, with work, flags and tables of their own. */
const FEATURES = {
  audit: "The audit commands",
  lists: "The console's lists",
  dispatch: "The dispatcher",
  precheck: "Prechecks",
};

for (const [name, title] of Object.entries(FEATURES)) {
  const file = new URL(`${name}.ts`, import.meta.url);
  if (!existsSync(file)) continue;
  const run = async (rig: Rig): Promise<void> => {
    const { isQuick, featureFlags } = rig.options;
    await rig.stopKafka();
    await (await import(file.href)).main(isQuick ? ["--quick", ...featureFlags] : featureFlags);
  };
  SECTIONS.set(name, [title, run]);
}

const HELP = `Usage: npm run bench -- [SECTION…] [FLAG…]

With no section, it runs all but ${ON_REQUEST}.

${[...SECTIONS].map(([name, [title]]) => `  ${name.padEnd(18)}${title}`).join("\n")}

${FLAGS_HELP}

It fails if any contender's approvals differ. A missed target is reported, and is no failure.`;

async function runSections(options: Options): Promise<void> {
  const unknown = options.sections.find((name) => !SECTIONS.has(name));
  if (unknown) throw new UsageError(`there is no section named ${JSON.stringify(unknown)}`);
  const rig = new Rig(options);
  let isInterrupted = false;
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) {
    process.on(signal, () => {
      if (isInterrupted) return;
      isInterrupted = true;
      console.error("Interrupted: stopping the servers and removing their data.");
      rig.close().finally(() => process.exit(130));
    });
  }
  printMachine();
  if (options.isQuick) printNote("A quick run: its figures mean nothing.");
  try {
    await rig.bundle();
    for (const [name, [title, run]] of SECTIONS) {
      const { sections } = options;
      if (sections.length > 0 ? !sections.includes(name) : name === ON_REQUEST) continue;
      printNote(`## ${name}: ${title}`);
      const began = performance.now();
      await rig
        .run(name, () => run(rig))
        .catch((error: unknown) => {
          if (error instanceof UsageError) throw error;
          if (!isInterrupted) console.error(`\nFAILED: ${name}.`, error);
          process.exitCode = 1;
        });
      if (isInterrupted) return;
      printNote(`(${figure((performance.now() - began) / 1000)} s)`);
    }
    rig.targets.print();
    if (process.exitCode) printNote("FAILED: see above.");
  } finally {
    if (!isInterrupted) await rig.close();
  }
}

try {
  const options = optionsOf(process.argv.slice(2));
  if (options.isHelp) console.log(HELP);
  else await runSections(options);
} catch (error) {
  if (!(error instanceof UsageError)) throw error;
  console.error(`${error.message}\n\n${HELP}`);
  process.exitCode = 2;
}
