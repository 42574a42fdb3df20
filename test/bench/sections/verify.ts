import { runToEnd } from "@earmark/infra";
import { embedded } from "../contenders.js";
import { figure, median, printNote, printTable, spread } from "../report.js";
import { EARMARK, type Rig } from "../rig.js";
import { Referee } from "../rounds.js";
import { HOT } from "../work.js";

export async function verify(rig: Rig): Promise<void> {
  printNote(
    "The embedded pipeline decides a round on the hot account, then `earmark verify` checks the whole log so far. What that command takes on a log of one decision is subtracted. It is run with its default threads, and with one.",
  );
  const referee = new Referee();
  const pipeline = await embedded("earmark").start(rig);
  let decisions = 0;
  const decide = async (count: number): Promise<number> => {
    decisions += count;
    return (await referee.run("earmark", pipeline, { shape: HOT, count })).perSecond;
  };
  const verifyMs = async (nodeFlags: string[] = [], flags: string[] = []): Promise<number> => {
    const args = [...nodeFlags, EARMARK, "verify", "--json", "--data", pipeline.data, ...flags];
    const began = performance.now();
    const output = await runToEnd(process.execPath, args);
    if (new RegExp(`"decisions":${decisions}\\b`).test(output)) return performance.now() - began;
    throw new Error(`verify did not count ${decisions} decisions:\n${output}`);
  };

  await decide(1);
  const startUpMs = Math.min(await verifyMs(), await verifyMs(), await verifyMs());
  const count = rig.size(200_000, 20_000);
  await decide(2 * count);
  const rates = {
    pipeline: [] as number[],
    verify: [] as number[],
    "verify --threads 1": [] as number[],
  };
  for (let round = 1; round <= rig.options.rounds; round++) {
    rates.pipeline.push(await decide(count));
    const ms = await verifyMs(round === rig.options.rounds ? rig.nodeFlags("verify") : []);
    rates.verify.push((1000 * decisions) / (ms - startUpMs));
    const aloneMs = await verifyMs([], ["--threads", "1"]);
    rates["verify --threads 1"].push((1000 * decisions) / (aloneMs - startUpMs));
  }
  printTable(
    ["Decisions", "A second", "Spread"],
    Object.entries(rates).map(([name, each]) => [name, figure(median(each)), spread(each)]),
  );
  printNote(`Its start-up took ${figure(startUpMs)} ms.`);
  referee.print();
  const ratio = median(rates.verify) / median(rates.pipeline);
  rig.targets.add("verify ÷ the embedded pipeline", ratio, "≥", 2);
}
