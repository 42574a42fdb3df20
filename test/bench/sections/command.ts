import { spawn } from "node:child_process";
import { once } from "node:events";
import {
  closeSync,
  createReadStream,
  openSync,
  readdirSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { runToEnd, startRedis } from "@earmark/infra";
import { eventToJson } from "@earmark/protocol";
import { Redis } from "ioredis";
import { builtRelease } from "../../release/build.js";
import { Approvals, verdictOf } from "../approvals.js";
import { DURABLE, WITHDRAW } from "../clients/redis.js";
import { embedded } from "../contenders.js";
import { figure, median, printNote, printTable, spread } from "../report.js";
import { EARMARK, type Rig } from "../rig.js";
import { Referee } from "../rounds.js";
import { HOT, Work } from "../work.js";

async function timed(work: () => Promise<unknown>): Promise<number> {
  const began = performance.now();
  await work();
  return performance.now() - began;
}

export async function command(rig: Rig): Promise<void> {
  const count = rig.size(500_000, 10_000);
  printNote(
    `\`earmark run FILE --json\`, from its start to its exit, on ${figure(count)} withdrawals of the hot work in JSON Lines. redis-benchmark calls the peer's script with random ids, 50 clients and pipelines of 16.`,
  );
  const files = rig.directory("files");
  const [input, output] = [join(files, "events.jsonl"), join(files, "decisions.jsonl")];
  const { events, expected } = new Work(HOT, rig.options.seed).take(count);
  writeFileSync(input, events.map((event) => `${JSON.stringify(eventToJson(event))}\n`).join(""));
  events.length = 0;
  const approvals = new Approvals("hot");
  approvals.check("the reference", { first: 0, verdicts: expected });

  const ours = async (): Promise<number> => {
    const args = [EARMARK, "run", input, "--json", "--data", rig.directory("run")];
    const file = openSync(output, "w");
    const ms = await timed(() =>
      once(
        spawn(process.execPath, [...rig.nodeFlags("run"), ...args], {
          stdio: ["ignore", file, "inherit"],
        }),
        "exit",
      ),
    );
    closeSync(file);
    const verdicts = new Uint8Array(count);
    let index = 0;
    for await (const line of createInterface({ input: createReadStream(output) }))
      verdicts[index++] = verdictOf(JSON.parse(line));
    approvals.check("earmark run", { first: 0, verdicts });
    return (1000 * count) / ms;
  };
  const theirs = async (): Promise<number> => {
    const server = await startRedis({ args: DURABLE });
    rig.defer(() => server.stop());
    const redis = new Redis(server.url);
    const script = String(await redis.script("LOAD", WITHDRAW));
    await redis.hset("available", "h-0", 0.95 * count);
    redis.disconnect();
    const { hostname, port } = new URL(server.url);
    const flags = `-h ${hostname} -p ${port} -n ${count / 2} -P 16 -r 2000000000 --csv`.split(" ");
    const call = ["evalsha", script, "2", "decisions", "available", '[["__rand_int__","h-0","2"]]'];
    const ms = await timed(() => runToEnd("redis-benchmark", [...flags, ...call]));
    return (1000 * count) / 2 / ms;
  };
  const rates = { "earmark run": [] as number[], "redis-benchmark": [] as number[] };
  for (let round = 0; round < rig.options.rounds; round++) {
    rates["earmark run"].push(await ours());
    if (!rig.options.isOursOnly) rates["redis-benchmark"].push(await theirs());
  }
  printTable(
    ["Decisions", "A second", "Spread"],
    Object.entries(rates).map(([name, each]) => [name, figure(median(each)), spread(each)]),
  );
  const ratio = median(rates["earmark run"]) / median(rates["redis-benchmark"]);
  rig.targets.add("earmark run ÷ redis-benchmark, pipelined", ratio, "≥", 1.5);
}

export async function disk(rig: Rig): Promise<void> {
  const count = rig.size(500_000, 10_000);
  printNote(
    `The data directory after ${figure(count)} withdrawals of the hot work and a clean stop, snapshots included. Both builds get a \`withdraw\` for each, through \`connect({ data })\`.`,
  );
  const referee = new Referee();
  const rows: [string, number][] = [];
  for (const [name, root] of [
    ["today", undefined],
    ["the first release", await builtRelease()],
  ] as const) {
    const running = await embedded("earmark", {}, { calls: "each", root }).start(rig);
    await referee.run(name, running, { shape: HOT, count });
    await running.close();
    const sizes = readdirSync(running.data).map((file) => statSync(join(running.data, file)).size);
    rows.push([name, sizes.reduce((sum, size) => sum + size) / count]);
  }
  printTable(
    ["", "Bytes a decision"],
    rows.map(([name, bytes]) => [name, figure(bytes)]),
  );
  rig.targets.add("Embedded disk ÷ the first release's", rows[0][1] / rows[1][1], "≤", 0.5);
}
