// npm run faults: the long form of the fault tests, and the time that a fail-over takes.
import { availableParallelism, loadavg } from "node:os";
import { isDeepStrictEqual } from "node:util";
import { debeziumMissing, postgresMissing } from "@earmark/infra";
import { Command, Option } from "commander";
import { bundle } from "../../scripts/bundle.mjs";
import { debeziumTrial } from "../debezium/trial.js";
import { walletsTrial } from "../follower/trial.js";
import { wholeNumber } from "../simulation/flags.js";
import { CLEAN } from "./audit.js";
import { brokersTrial, startThreeBrokers } from "./brokers.js";
import { clusterTrial } from "./cluster.js";
import { diskMissing } from "./disk.js";
import { embeddedTrial } from "./embedded.js";
import { measureFailOver } from "./fail-over.js";
import { fullDiskTrial } from "./full-disk.js";
import { serversMissing, withServers } from "./servers.js";

const PARTS = {
  cluster: {
    missing: serversMissing,
    run: (options) => withServers((servers) => clusterTrial(servers, options)),
  },
  brokers: {
    missing: serversMissing,
    run: (options) => withServers((servers) => brokersTrial(servers, options), startThreeBrokers),
  },
  embedded: { missing: () => undefined, run: embeddedTrial },
  "full-disk": { missing: diskMissing, run: (options) => fullDiskTrial(options) },
  follower: { missing: () => postgresMissing({ own: true }), run: walletsTrial },
  debezium: {
    missing: () => debeziumMissing() ?? postgresMissing({ own: true }),
    run: debeziumTrial,
  },
  "fail-over": {
    missing: serversMissing,
    run: (options) => withServers((servers) => measureFailOver(servers, options)),
  },
};

const program = new Command("npm run faults --")
  .description("Sends withdrawals through real faults. Prints one line of JSON for each part.")
  .addOption(new Option("--only <parts...>", "run just these").choices(Object.keys(PARTS)))
  .option("--withdrawals <n>", "for each part", wholeNumber(1000), 100_000)
  .option("--faults <n>", "for each part", wholeNumber(1), 36)
  .option("--rounds <n>", "fail-overs timed, of each kind", wholeNumber(1), 5)
  .option("--behind <n>", "decisions made before the fail-overs", wholeNumber(0), 3_000_000)
  .option("--seed <n>", "of the load and the choice of faults", wholeNumber(0), 1)
  .parse();
const { only = Object.keys(PARTS), ...options } = program.opts();

for (const part of only) {
  const missing = PARTS[part].missing();
  if (missing) program.error(`${part} needs ${missing.component}: ${missing.reason}`);
}
// By exiting, so that the disk is unmounted and the directories are removed.
for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => process.exit(1));
await bundle();

for (const part of only) {
  const began = Date.now();
  const onFault = (name, number) => console.error(`${part} ${number}/${options.faults}: ${name}`);
  const report = await PARTS[part].run({ ...options, onFault });
  const machine = { cores: availableParallelism(), load: Number(loadavg()[1].toFixed(1)) };
  const seconds = Math.round((Date.now() - began) / 1000);
  console.log(JSON.stringify({ part, ...report, seconds, ...machine }));
  if (report.findings && !(report.isVerified && isDeepStrictEqual(report.findings, CLEAN)))
    process.exitCode = 1;
  if (Object.values(report.faultsFound ?? {}).some(Boolean)) process.exitCode = 1;
}
