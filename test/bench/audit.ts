// Look-ups on a long log against a short one, as ratios in one run; and how fast logs are read.
//
//   node scripts/tool.mjs test/bench/audit.ts [--small 200000] [--large 2000000] [--accounts 10000] [--quick]
import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { exportArchive, readerOf, verifyLog, withArchive } from "@earmark/audit";
import { randomFrom, TestLog } from "../audit/support.js";
import { cleanUp, earmarkJson, temporaryDirectory } from "../support/cli.js";
import { settlement, withdrawal } from "../support/events.js";

const PER_VERSION = 2000;
const COMMIT_BYTES = 256 * 1024;
const ROUNDS = 400;
const COMMAND_ROUNDS = 9;

/**
 * Half of the withdrawals are on one hot account, which also has a hold from the very start, and one
 * in fifty is refused there. Each version's settlement clears its reservations with covers.through.
 */
async function writeLog(decisions, accounts) {
  const log = await TestLog.create({}, temporaryDirectory());
  const random = randomFrom(1);
  const funds = Array.from({ length: accounts }, (_, number) => [`account-${number}`, 10 ** 9]);
  log.fold(settlement(0, { hot: 10 ** 12, ...Object.fromEntries(funds) }));
  log.fold(withdrawal("old-hold", null, { hot: 5 }, { holdMs: 10 ** 10 }));
  let debits = {};
  for (let number = 0; number < decisions; number++) {
    const version = 1 + Math.floor(number / PER_VERSION);
    const account = number % 2 === 0 ? "hot" : `account-${random(accounts)}`;
    if (number % 50 === 0) log.fold(withdrawal(idOf(number), null, { hot: 10 ** 13 }), 1);
    else {
      log.fold(withdrawal(idOf(number), version, { [account]: 7 }), 1);
      debits[account] = (debits[account] ?? 0) - 7;
    }
    if ((number + 1) % PER_VERSION === 0) {
      log.fold(settlement(version, debits, { covers: { through: version } }));
      debits = {};
    }
    if (log.steps.bytes >= COMMIT_BYTES) await log.commit();
  }
  await log.commit();
  log.keeper = null;
  return log;
}

/** Scattered, as random ids are, so that the index cannot just append them. */
function idOf(number) {
  return `${(Math.imul(number, 2654435761) >>> 0).toString(16)}-withdrawal`;
}

async function timed(work) {
  const began = performance.now();
  await work();
  return performance.now() - began;
}

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

function expectThat(isSo, what) {
  if (!isSo) throw new Error(`wrong answer: ${what}`);
}

const QUESTIONS = {
  "explain an approval": async ({ audit, decisions }, random) => {
    const number = random(decisions / 50) * 50 + 1 + random(49);
    const { reservation } = await audit.explain(idOf(number));
    expectThat(
      reservation.endedBy.version === 1 + Math.floor(number / PER_VERSION),
      "the clearing",
    );
  },
  "explain a refusal on the hot account": async ({ audit, decisions }, random) => {
    const { met } = await audit.explain(idOf(random(decisions / 50) * 50));
    expectThat(met.inTheWay.reservations[0].id === "old-hold", "the old hold");
  },
  "hot balance at a version": async ({ audit, decisions }, random) => {
    const atVersion = random(decisions / PER_VERSION);
    const { settled } = await audit.balance("hot", { atVersion });
    expectThat(Number(settled) === 10 ** 12 - atVersion * PER_VERSION * 0.48 * 7, "the balance");
  },
  "hot balance at a time": ({ audit, log, decisions }, random) =>
    audit.balance("hot", { at: log.time - random(decisions) }),
};

const COMMANDS = {
  "earmark explain": ({ log, decisions }, random) =>
    earmarkJson(["explain", idOf(random(decisions)), "--data", log.data]),
  "earmark balance --at-version": ({ log, decisions }, random) =>
    earmarkJson([
      "balance",
      "hot",
      "--at-version",
      random(decisions / PER_VERSION),
      "--data",
      log.data,
    ]),
};

/** By processor time, which another load on the machine changes least. */
async function report(what, decisions, work, paths = () => []) {
  const before = process.cpuUsage();
  await work();
  const { user, system } = process.cpuUsage(before);
  const rate = Math.round((decisions * 1e6) / (user + system)).toLocaleString("en-US");
  const bytes = paths().reduce((sum, path) => sum + statSync(path).size, 0);
  const size = bytes > 0 ? `, ${Math.round(bytes / decisions)} bytes each` : "";
  console.log(
    `${what} ${decisions.toLocaleString("en-US")} decisions: ${rate} per processor second${size}`,
  );
}

async function prepare(decisions, accounts) {
  const log = await writeLog(decisions, accounts);
  const audit = log.audit();
  const files = () => readdirSync(log.indexDirectory).map((name) => join(log.indexDirectory, name));
  await report("index", decisions, () => audit.rebuild(), files);
  return { log, audit, decisions };
}

async function readWhole({ log, decisions }) {
  const reader = await readerOf(log.journals);
  const archive = join(log.data, "archive.avro");
  await report(
    "verify",
    decisions,
    () => verifyLog(reader),
    () => [join(log.data, "log.db")],
  );
  await report(
    "export",
    decisions,
    () => exportArchive(reader, archive),
    () => [archive],
  );
  await report("verify the archive of", decisions, () => withArchive(archive, verifyLog));
}

export async function main(args: string[]) {
  const number = (value) => ({ type: "string", default: String(value) });
  const options = { small: number(200_000), large: number(2_000_000), accounts: number(10_000) };
  const { values } = parseArgs({ args, options: { ...options, quick: { type: "boolean" } } });
  const sides = [];
  try {
    for (const size of values.quick ? [2000, 20_000] : [values.small, values.large].map(Number)) {
      if (!(size > 0 && size % PER_VERSION === 0))
        throw new Error(`sizes are multiples of ${PER_VERSION}`);
      sides.push(await prepare(size, Number(values.accounts)));
    }
    console.log(`\n${"median ms".padEnd(38)}   small    large    ratio`);
    for (const [name, ask] of Object.entries({ ...QUESTIONS, ...COMMANDS })) {
      const random = randomFrom(2);
      const times = [[], []];
      // In turns, so that whatever else the machine does falls on both alike.
      for (
        let round = 0;
        round < (name in COMMANDS ? COMMAND_ROUNDS : ROUNDS) / (values.quick ? 10 : 1);
        round++
      ) {
        for (const [index, side] of sides.entries())
          times[index].push(await timed(() => ask(side, random)));
      }
      const [small, large] = times.map(median);
      const cells = [small, large, large / small].map((value) => value.toFixed(2).padStart(8));
      console.log(`${name.padEnd(38)}${cells.join(" ")}`);
    }
    console.log();
    await readWhole(sides[1]);
  } finally {
    await Promise.all(sides.map(({ log }) => log.close()));
    cleanUp();
  }
}

// The tool runner takes this file's name out of process.argv, but the report still has it.
const { commandLine } = process.report.getReport().header;
if (commandLine.some((word) => /bench[\\/]audit\.ts$/.test(word)))
  await main(process.argv.slice(2));
