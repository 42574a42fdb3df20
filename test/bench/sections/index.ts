import { runToEnd } from "@earmark/infra";
import { earmark } from "../contenders.js";
import { figure, median, printNote, printTable, spread } from "../report.js";
import { EARMARK, type Rig } from "../rig.js";
import { Referee } from "../rounds.js";
import type { Shape } from "../work.js";

/** Each kind of work has a log of its own. */
async function ratesOn(rig: Rig, referee: Referee, shape: Shape) {
  const pipeline = await earmark("earmark", 1).start(rig);
  let decisions = 0;
  const decide = async (count: number): Promise<number> => {
    decisions += count;
    return (await referee.run("earmark", pipeline, { shape, count })).perSecond;
  };
  const reindexMs = async (nodeFlags: string[] = []): Promise<number> => {
    const began = performance.now();
    await runToEnd(process.execPath, [...nodeFlags, EARMARK, "reindex", "--data", pipeline.data]);
    return performance.now() - began;
  };

  const startUpMs = Math.min(await reindexMs(), await reindexMs(), await reindexMs());
  const count = rig.size(150_000, 10_000);
  await decide(3 * count);
  const rates = { scheduler: [] as number[], reindex: [] as number[] };
  for (let round = 1; round <= rig.options.rounds; round++) {
    rates.scheduler.push(await decide(count));
    const ms = await reindexMs(round === rig.options.rounds ? rig.nodeFlags("reindex") : []);
    rates.reindex.push((1000 * decisions) / (ms - startUpMs));
  }
  await Promise.all([pipeline.scheduler.stop(), pipeline.projector.stop()]);
  return { rates, startUpMs };
}

export async function index(rig: Rig): Promise<void> {
  printNote(
    "The scheduler decides a round through Kafka, then `earmark reindex` indexes the whole log so far. What that command takes before any decision is subtracted.",
  );
  const referee = new Referee();
  for (const shape of rig.options.shapes.filter(({ name }) => name !== "pairs")) {
    const { rates, startUpMs } = await ratesOn(rig, referee, shape);
    printTable(
      [shape.name, "A second", "Spread"],
      Object.entries(rates).map(([name, each]) => [name, figure(median(each)), spread(each)]),
    );
    const ratio = median(rates.reindex) / median(rates.scheduler);
    printNote(`Its start-up took ${figure(startUpMs)} ms.`);
    rig.targets.add(`reindex ÷ the scheduler through Kafka, ${shape.name}`, ratio, "≥", 1);
  }
  referee.print();
}
