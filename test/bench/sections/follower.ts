import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { runToEnd, startPostgres } from "@earmark/infra";
import pg from "pg";
import { connect } from "../../../services/library/src/index.js";
import { figure, median, printNote, printTable, quantile, spread } from "../report.js";
import type { Rig } from "../rig.js";
import { cpuMs, memoryMb } from "../usage.js";

const DEPOSIT = "UPDATE wallets SET cents = cents + 1 WHERE owner =";

export async function follower(rig: Rig): Promise<void> {
  const wallets = rig.size(100_000, 2000);
  const seconds = rig.size(10, 2);
  printNote(
    `PostgreSQL with ${figure(wallets)} wallets, the follower and an embedded serve. A delay is from sending a deposit in SQL until a call through the gateway has seen it in the balance. pgbench commits one deposit a transaction, from 8 clients, as fast as it can for ${seconds} s.`,
  );
  const source = await startPostgres({ own: true, walLevel: "logical" });
  rig.defer(() => source.stop());
  const database = new pg.Client(source.url);
  await database.connect();
  rig.defer(() => database.end());
  await database.query(`CREATE TABLE wallets (owner int PRIMARY KEY, cents bigint NOT NULL);
    INSERT INTO wallets SELECT n, 0 FROM generate_series(0, ${wallets}) n`);
  const data = rig.directory("follower");
  const script = join(data, "deposit.sql");
  writeFileSync(script, `\\set owner random(1, ${wallets})\n${DEPOSIT} :owner;\n`);
  const pgbench = async (): Promise<number> => {
    const total = "SELECT sum(cents) AS total FROM wallets WHERE owner > 0";
    const before = Number((await database.query(total)).rows[0].total);
    const load = ["-n", "-c", "8", "-M", "prepared", "-T", `${seconds}`, "-f", script];
    await runToEnd("pgbench", [...load, source.url]);
    return Number((await database.query(total)).rows[0].total) - before;
  };
  const alone = (await pgbench()) / seconds;

  const server = rig.earmark("serve", ["serve", "--fail-closed", "--port", "0", "--data", data]);
  const client = await connect({ url: String((await server.logged("listening")).url) });
  rig.defer(() => client.close());
  const tables = ["--source", source.url, "--balances", "wallets:owner:cents"];
  const following = rig.earmark("follower", ["follow", "postgres", ...tables, "--data", data]);
  await following.logged("following");

  let deposited = 0n;
  const delay = async (): Promise<number> => {
    const began = performance.now();
    await database.query(`${DEPOSIT} 0`);
    deposited++;
    while ((await client.balance("0")).available < deposited);
    return performance.now() - began;
  };
  const idle: number[] = [];
  for (let count = rig.size(600, 20); count > 0; count--) idle.push(await delay());

  const [busy, rates, drains, costs] = [[], [], [], []] as [number[], number[], number[], number[]];
  for (let round = 0; round < rig.options.rounds; round++) {
    const usedMs = cpuMs(following.pid);
    const load = pgbench();
    while (!(await Promise.race([load.then(() => true), sleep(50, false)])))
      busy.push(await delay());
    drains.push(await delay());
    rates.push((await load) / seconds);
    costs.push((1000 * (cpuMs(following.pid) - usedMs)) / (await load));
  }

  const began = performance.now();
  await database.query("UPDATE wallets SET cents = cents + 1 WHERE owner > 0;".repeat(10));
  await delay();
  const wholeTableMs = performance.now() - began;

  const row = (name: string, ms: number[]): string[] => [
    name,
    ...[0.5, 0.99].map((share) => figure(quantile(ms, share))),
  ];
  printTable(
    ["Delay, ms", "Median", "p99"],
    [row("idle", idle.slice(idle.length / 3)), row("under pgbench", busy)],
  );
  printTable(
    ["", "Median", "Spread"],
    [
      ["pgbench alone, commits a second", figure(alone)],
      ["pgbench followed", figure(median(rates)), spread(rates)],
      ["ms behind when it stops", figure(median(drains)), spread(drains)],
      ["follower's processor µs a commit", figure(median(costs)), spread(costs)],
      ["ms for one transaction that changes every wallet ten times", figure(wholeTableMs)],
      ["follower's peak MB", figure(memoryMb(following.pid).peak)],
    ],
  );
  const behind = Math.max(...drains) / (1000 * seconds);
  rig.targets.add("Follower's backlog ÷ the time that pgbench ran", behind, "≤", 0.05);
}
