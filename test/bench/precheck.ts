import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { parseArgs } from "node:util";
import { startPostgres, startRedis } from "@earmark/infra";
import { connect } from "@earmark/library";
import { drain } from "../precheck/drain.js";
import { deposit, retrying, startGateway } from "../precheck/support.js";
import { builtRelease, releaseMissing } from "../release/build.js";
import { cleanUp, temporaryDirectory } from "../support/cli.js";
import { ROOT } from "../support/root.js";
import { median } from "./report.js";

const CALLERS = 256;
const LARGE_BYTES = 100_000_000;

/** Keeps `callers` calls under way. Every answer must be a yes; the share on `basis` is reported. */
async function measure(seconds, callers, basis, call) {
  const latencies = [];
  let onBasis = 0;
  const run = async (ms, isCounted) => {
    const endMs = performance.now() + ms;
    await Promise.all(
      Array.from({ length: callers }, async () => {
        for (let began = performance.now(); began < endMs; began = performance.now()) {
          const answer = await call();
          if (!answer.allowed) throw new Error(`a call was refused: ${answer.reason}`);
          if (!isCounted) continue;
          latencies.push(performance.now() - began);
          if (answer.basis === basis) onBasis++;
        }
      }),
    );
  };
  await run(1000, false);
  const began = performance.now();
  await run(seconds * 1000, true);
  const perSecond = Math.round((latencies.length * 1000) / (performance.now() - began));
  const sorted = Float64Array.from(latencies).sort();
  const at = (share) => Number(sorted[Math.floor(share * (sorted.length - 1))].toFixed(2));
  return {
    perSecond,
    p50Ms: at(0.5),
    p99Ms: at(0.99),
    onBasis: +(onBasis / sorted.length).toFixed(4),
  };
}

/** Each build has its own gateway, client and database. They take turns, so that the machine's drift falls on both. */
async function chargesBesideRelease({ postgres, redis, seconds, callers, rounds, report }) {
  const builds = [];
  try {
    for (const [name, root] of [
      ["the first release", await builtRelease()],
      ["today", ROOT],
    ]) {
      const flags = ["--data", temporaryDirectory(), "--precheck-redis", redis.url];
      flags.push("--precheck-postgres", await postgres.createDatabase());
      const program = join(root, "dist", "earmark.js");
      const { url, running } = await startGateway(["serve", ...flags], { program });
      const library = await import(pathToFileURL(join(root, "dist", "library.js")).href);
      const client = await library.connect({ url });
      builds.push({ name, client, running, rates: [] });
      await deposit(client, "hot", 10n ** 60n);
      await retrying(() => client.precheck.check({ account: "hot", amount: 1n }));
    }
    let charges = 0;
    for (let round = 0; round < rounds; round++) {
      for (const { client, rates } of round % 2 ? builds.toReversed() : builds) {
        const call = () =>
          client.precheck.charge({ id: `c${++charges}`, account: "hot", amount: 1000n });
        rates.push((await measure(seconds, callers, "estimated", call)).perSecond);
      }
    }
    for (const { name, rates } of builds)
      report(`http: charges, ${name}`, { perSecond: median(rates), rounds: rates });
    const [released, today] = builds;
    const ratios = today.rates.map((rate, round) => +(rate / released.rates[round]).toFixed(2));
    const figures = { ratio: median(ratios), rounds: ratios, target: 1.5 };
    report("http: charges, today to the first release", figures);
  } finally {
    await Promise.all(builds.map(({ client }) => client.close()));
    await Promise.all(builds.map(({ running }) => running.stop()));
  }
}

/** `--quick`, or `--seconds N` for each figure; `--callers N` at once; `--charges` for those beside the first release alone. Prints a JSON line for each result. */
export async function main(args: string[]) {
  const options = {
    seconds: { type: "string" },
    callers: { type: "string" },
    charges: { type: "boolean" },
    quick: { type: "boolean" },
  } as const;
  const { values } = parseArgs({ args, options });
  // Longer than the reconciliation period, so that each figure includes one.
  const seconds = Number(values.seconds ?? (values.quick ? 1 : 11));
  const callers = Number(values.callers ?? CALLERS);
  const report = (name, figures) =>
    console.log(
      JSON.stringify({ name, ...figures }, (_, v) => (typeof v === "bigint" ? String(v) : v)),
    );
  // The gateways run the bundle, as users do.
  await (await import("../../scripts/bundle.mjs")).bundle();

  const [postgres, redis] = await Promise.all([startPostgres(), startRedis()]);
  const clients = [];
  try {
    const missing = releaseMissing();
    const rounds = values.quick ? 1 : 3;
    if (missing) report("the first release is left out", { reason: missing.reason });
    else await chargesBesideRelease({ postgres, redis, seconds, callers, rounds, report });
    if (values.charges) return;

    const data = temporaryDirectory();
    const stores = { postgres: await postgres.createDatabase(), redis: redis.url };
    const flags = [
      "--data",
      data,
      "--precheck-postgres",
      stores.postgres,
      "--precheck-redis",
      stores.redis,
    ];
    if (values.quick) flags.push("--precheck-reconcile-ms", "500");
    const gateway = await startGateway(["serve", ...flags]);
    const account = "hot";
    let charges = 0;
    for (const [via, open] of [
      ["library", () => connect({ data, services: false, precheck: stores })],
      ["http", () => gateway.connect()],
    ]) {
      const client = await open();
      clients.push(client);
      const { check, charge } = client.precheck;
      await deposit(client, account, 10n ** 60n);
      await retrying(() => check({ account, amount: 1n }));
      const checks = {};
      for (const [basis, sizeBytes] of [
        ["estimated", 0],
        ["exact", LARGE_BYTES],
      ]) {
        const call = () => check({ account, amount: 1000n, sizeBytes });
        checks[basis] = await measure(seconds, callers, basis, call);
        report(`${via}: ${basis} checks`, checks[basis]);
      }
      const ratio = +(checks.estimated.perSecond / checks.exact.perSecond).toFixed(1);
      report(`${via}: estimated to exact`, { ratio });
      const call = () => charge({ id: `c${++charges}`, account, amount: 1000n });
      report(`${via}: charges`, await measure(seconds, callers, "estimated", call));
      await client.close();
    }

    const gateways = [gateway, await startGateway(["gateway", ...flags])];
    for (const rivals of [false, true]) {
      const name = rivals ? "drain with rival withdrawals" : "drain";
      const result = await drain({
        gateways,
        redis,
        account: name,
        funds: values.quick ? 20_000n : 200_000n,
        rivals,
      });
      report(name, result);
      if (result.wronglyAccepted > result.bound || result.balance.available < 0n) {
        throw new Error(`${name}: the bound does not hold`);
      }
    }
  } finally {
    await Promise.all(clients.map((client) => client.close()));
    cleanUp();
    await Promise.all([postgres.stop(), redis.stop()]);
  }
}

// The tool runner takes this file's name out of process.argv; the report still has it.
const { commandLine } = process.report.getReport().header;
if (commandLine.some((word) => /bench[\\/]precheck\.ts$/.test(word)))
  await main(process.argv.slice(2));
