// The console's lists and its health on a large ledger against a small one, through a gateway.
//
//   npm run bench -- lists -- [--small 10000] [--large 1000000] [--keep DIRECTORY]
//
// Writing the logs takes minutes. With --keep, a later run uses the same ones.
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { randomFrom, TestLog } from "../audit/support.js";
import { cleanUp, EARMARK, start, temporaryDirectory } from "../support/cli.js";
import { settlement, withdrawal } from "../support/events.js";
import { cpuMs } from "./usage.js";

const PER_SETTLEMENT = 5000;
const ROUNDS = 15;
const TELL_CPU =
  'data:text/javascript,process.on("exit",()=>console.error(JSON.stringify(process.cpuUsage())))';

const nameOf = (number) => `account-${(Math.imul(number, 2654435761) >>> 0).toString(16)}`;

/** Every account has a reservation. One in 20 is a hold, one in 100 has a limit, and one in 50 a refusal. */
async function prepare(accounts, data) {
  const log = await TestLog.create({}, data);
  const random = randomFrom(1);
  log.time = Date.now();
  for (let first = 0; first < accounts; first += PER_SETTLEMENT) {
    const numbers = Array.from(
      { length: Math.min(PER_SETTLEMENT, accounts - first) },
      (_, at) => first + at,
    );
    const funds = numbers.map((number) => [nameOf(number), 1000 + random(10 ** 9)]);
    log.fold(settlement(first, Object.fromEntries(funds), { covers: {} }), 1);
    for (const number of numbers) {
      const [account, hold] = [nameOf(number), number % 20 === 0 && { holdMs: 10 ** 9 }];
      if (number % 100 === 0)
        log.fold({ type: "limit", id: `l${number}`, account, overdraft: "5" }, 0);
      if (number % 50 === 0) log.fold(withdrawal(`no${number}`, null, { [account]: 10 ** 10 }), 0);
      log.fold(withdrawal(`w${number}`, null, { [account]: 1 + random(1000) }, { ...hold }), 0);
      if (log.steps.bytes >= 256 * 1024) await log.commit();
    }
  }
  await log.commit();
  log.keeper = null;
  await log.audit().sorted("accounts");
  // As after an import, so that a gateway serves it beside topics that it was not written from.
  await log.journals.writeManifest(1, { partitions: 1, importedLengths: [log.head.revision] });
  await log.close();
}

const QUESTIONS = [
  "status",
  "audit/ledgers",
  "audit/accounts?prefix=account-f",
  "audit/accounts?sort=available&order=desc",
  "audit/accounts?sort=reserved&prefix=account-f",
  "audit/accounts?sort=settled&only=negative",
  "audit/reservations?order=desc",
  "audit/reservations?state=committed",
  "audit/holds?sort=amount&order=desc",
  "audit/limits?sort=changed",
  "audit/decisions?outcome=InsufficientBalance",
  `audit/decisions?account=${nameOf(50)}&reason=insufficient_funds`,
];

async function timed(url) {
  const began = performance.now();
  const response = await fetch(url);
  const text = await response.text();
  if (!response.ok || /"behind":[1-9]|"store_/.test(text))
    throw new Error(`${url}: ${text.slice(0, 500)}`);
  return { ms: performance.now() - began, text };
}

export async function main(args: string[]) {
  const number = (value) => ({ type: "string", default: String(value) });
  const options = { small: number(10_000), large: number(1_000_000), quick: { type: "boolean" } };
  const { values } = parseArgs({ args, options: { ...options, keep: { type: "string" } } });
  const sizes = values.quick ? [200, 2000] : [values.small, values.large].map(Number);
  try {
    const sides = [];
    for (const size of sizes) {
      const data = values.keep ? join(values.keep, String(size)) : temporaryDirectory();
      if (!existsSync(join(data, "log.db"))) await prepare(size, data);
      const gateway = start(["gateway", "--data", data, "--port", 0]);
      const { url } = await gateway.logged("listening");
      sides.push({ data, url, pid: gateway.child.pid });
    }
    console.log(`${"median ms for 100 rows".padEnd(70)}   small    large    ratio`);
    for (const question of QUESTIONS) {
      const isStatus = question === "status";
      const path = isStatus
        ? question
        : `${question}${question.includes("?") ? "&" : "?"}limit=100`;
      const times = [[], []];
      for (let round = 0; round < (values.quick ? 1 : isStatus ? 5 : ROUNDS); round++) {
        // A judgement is kept for a second.
        if (isStatus && round > 0) await new Promise((resolve) => setTimeout(resolve, 1100));
        for (const [at, { url }] of sides.entries())
          times[at].push((await timed(`${url}/v1/${path}`)).ms);
      }
      const [small, large] = times.map((each) => each.toSorted((a, b) => a - b)[each.length >> 1]);
      const cells = [small, large, large / small].map((value) => value.toFixed(1).padStart(8));
      console.log(`${question.padEnd(70)}${cells.join(" ")}`);
    }

    const [{ data, url, pid }, size] = [sides[1], sizes[1]];
    const tell = (what, ms, lines) => {
      if (lines !== size) throw new Error(`${what} gave ${lines} rows of ${size}`);
      const seconds = (ms / 1000).toFixed(1);
      console.log(
        `${what}: ${size.toLocaleString("en-US")} rows in ${seconds} s of processor time`,
      );
    };
    const before = cpuMs(pid);
    const { text } = await timed(`${url}/v1/audit/accounts?sort=available&format=csv`);
    tell("accounts as CSV", cpuMs(pid) - before, text.split("\n").length - 2);
    const command = [`--import=${TELL_CPU}`, EARMARK, "reservations", "--json", "--data", data];
    const { stdout, stderr } = spawnSync(process.execPath, command, {
      maxBuffer: 2 ** 29,
      encoding: "utf8",
    });
    const { user, system } = JSON.parse(stderr);
    tell("earmark reservations --json", (user + system) / 1000, stdout.split("\n").length - 1);
  } finally {
    cleanUp();
  }
}
