import { DEFAULT_SETTINGS } from "@earmark/core";
import { IdIndex } from "@earmark/id-index";
import { Journals } from "@earmark/journal";
import { openLog } from "@earmark/log-store";
import { silentLogger } from "@earmark/runtime";
import { embedded } from "../contenders.js";
import { figure, mean, median, printNote, printTable, spread } from "../report.js";
import type { Rig } from "../rig.js";
import { Referee, type Sample } from "../rounds.js";
import { memoryMb } from "../usage.js";
import { HOT } from "../work.js";

/** What a new machine does to get the index. */
async function loadIndex(dataDir: string): Promise<{ ms: number; bytes: number }> {
  const log = await openLog({ dataDir, readOnly: true });
  const index = new IdIndex(new Journals(log).journal("scheduler", 0), silentLogger);
  const began = performance.now();
  await index.refresh();
  const ms = performance.now() - began;
  await log.close();
  return { ms, bytes: index.memoryBytes };
}

export async function ids(rig: Rig): Promise<void> {
  const idWindow = rig.size(DEFAULT_SETTINGS.idWindow, 20_000);
  const { rounds } = rig.options;
  const count = Math.ceil(idWindow / rounds);
  printNote(
    `Two embedded systems on the hot work, with a window of ${figure(idWindow)} ids. One has a full window and no index; the other has ten times the ids. They take turns, until each has decided another window's worth, with the snapshots and the index's upkeep that fall in it.`,
  );
  const referee = new Referee();
  const systems = [];
  for (const size of [idWindow, 10 * idWindow]) {
    const running = await embedded("earmark", { idWindow }).start(rig);
    const run = (count: number) => referee.run("earmark", running, { shape: HOT, count });
    for (let decided = 0; decided < size; decided += idWindow) await run(idWindow);
    systems.push({ size, running, run, samples: [] as Sample[] });
  }
  for (let round = 0; round < rounds; round++) {
    for (const { run, samples } of round % 2 === 0 ? systems : systems.toReversed())
      samples.push(await run(count));
  }

  const rows: string[][] = [];
  const means: number[] = [];
  for (const { size, running, samples } of systems) {
    const costs = samples.map(({ perSecond }) => 1e6 / perSecond);
    const processor = median(
      samples.flatMap(({ cpuMicrosecondsEach }) => Object.values(cpuMicrosecondsEach)),
    );
    const { now } = memoryMb(running.processes["all in one"]?.pid);
    const { ms, bytes } = await loadIndex(running.data);
    means.push(mean(costs));
    // By now, as many ids have left the window as there were to begin with.
    const figures = [processor, now, bytes / 1e6, (8 * bytes) / size, ms].map(figure);
    rows.push([figure(size), figure(mean(costs)), spread(costs), ...figures]);
  }
  printTable(
    [
      "Ids",
      "µs each",
      "Spread",
      "Processor µs",
      "Resident MB",
      "Index MB",
      "Bits an id",
      "ms to load",
    ],
    rows,
  );
  referee.print();
  const [less = Number.NaN, more = Number.NaN] = means;
  rig.targets.add("Cost of a decision at 10 times the ids", more / less, "≤", 1.3);
}
