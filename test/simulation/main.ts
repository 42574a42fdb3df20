// npm run simulate: many seeds, or one with its trace.
import { Command, Option } from "commander";
import { wholeNumber } from "./flags.js";
import { PLANTED_BUGS } from "./planted.js";
import { createSimulator } from "./simulator.js";

const MOST_FAILURES = 5;

const { seeds, from, seed, plant, crashAt, events } = new Command("npm run simulate --")
  .description("Runs the scheduler and the projector through simulated faults, in virtual time.")
  .option("--seeds <n>", "how many to run", wholeNumber(1), 1000)
  .option("--from <seed>", "the first of them", wholeNumber(0), 1)
  .addOption(
    new Option("--seed <seed>", "repeat one, and print all that happens in it")
      .argParser(wholeNumber(0))
      .conflicts(["seeds", "from"]),
  )
  .addOption(new Option("--plant <bug>", "see it caught").choices(Object.keys(PLANTED_BUGS)))
  .option("--crash-at <point>", "no faults but one crash, at this point", wholeNumber(0))
  .option("--events <n>", "for each ledger (default: by the seed)", wholeNumber(1))
  .parse()
  .opts();

const simulate = createSimulator(PLANTED_BUGS[plant]);
const [first, count] = seed === undefined ? [from, seeds] : [seed, 1];
const totals = { seeds: 0, failed: 0, records: 0, crashes: 0 };
for (let each = first; each < first + count && totals.failed < MOST_FAILURES; each++) {
  const { violations, counts, trace, digest } = await simulate(each, { crashAt, events });
  if (seed !== undefined) console.log(`${trace.join("\n")}\ndigest ${digest}`);
  for (const { check, message } of violations) console.log(`seed ${each}, ${check}: ${message}`);
  totals.seeds++;
  totals.failed += Math.min(1, violations.length);
  totals.records += counts.publish ?? 0;
  for (const [what, times] of Object.entries(counts))
    if (what.startsWith("crash")) totals.crashes += times;
}
console.log(
  `${totals.seeds} seeds, ${totals.records} records, ${totals.crashes} crashes: ${totals.failed} failed.`,
);
if (totals.failed > 0) {
  if (seed === undefined) console.log("To repeat one: npm run simulate -- --seed SEED");
  process.exitCode = 1;
}
