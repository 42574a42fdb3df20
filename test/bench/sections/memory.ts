import { DEFAULT_SETTINGS } from "@earmark/core";
import { type Deployment, earmark } from "../contenders.js";
import type { Load } from "../programs/driver.js";
import { figure, median, printNote, printTable, spread } from "../report.js";
import type { Rig } from "../rig.js";
import { Referee } from "../rounds.js";
import { memoryMb } from "../usage.js";
import { SKEWED } from "../work.js";

const SAMPLE_EVERY_MS = 100;

/** Runs a load, and gives the scheduler's resident memory all along it. */
export async function memoryDuring(referee: Referee, deployment: Deployment, load: Load) {
  const { pid } = deployment.scheduler;
  const samplesMb: number[] = [];
  const run = referee.run("earmark", deployment, load);
  for (;;) {
    const pause = new Promise<null>((resolve) => setTimeout(resolve, SAMPLE_EVERY_MS, null));
    const result = await Promise.race([run, pause]);
    samplesMb.push(memoryMb(pid).now);
    if (result) return { samplesMb, perSecond: result.perSecond };
  }
}

export async function memory(rig: Rig): Promise<void> {
  const accounts = rig.size(1_000_000, 20_000);
  const idWindow = rig.size(DEFAULT_SETTINGS.idWindow, 30_000);
  printNote(
    `Resident memory of the real scheduler behind Kafka, with ${figure(accounts)} accounts. It fills its window of ${figure(idWindow)} ids, then decides half as many again at full speed, taking snapshots as usual.`,
  );
  const referee = new Referee();
  const shape = { ...SKEWED, accounts, skew: 2 };
  const deployment = await earmark("earmark", 2, ["--id-window", `${idWindow}`]).start(rig);
  // A little more, since a retry brings no new id.
  await referee.run("earmark", deployment, { shape, count: Math.ceil(1.01 * idWindow) });
  const { samplesMb } = await memoryDuring(referee, deployment, { shape, count: idWindow / 2 });
  const { peak } = memoryMb(deployment.scheduler.pid);
  await deployment.restartScheduler("SIGTERM");
  await referee.run("earmark", deployment, { shape, count: shape.settleEvery });
  const restarted = memoryMb(deployment.scheduler.pid).peak;
  printTable(
    ["Resident", "MB", "Spread"],
    [
      ["scheduler, steady under load", figure(median(samplesMb)), spread(samplesMb)],
      ["scheduler, peak", figure(peak)],
      ["scheduler, peak of a restart", figure(restarted)],
      ["projector, peak", figure(memoryMb(deployment.projector.pid).peak)],
    ],
  );
  referee.print();
  rig.targets.add("Scheduler memory, steady", median(samplesMb), "≤", 600, "MB");
  rig.targets.add("Scheduler memory, peak", Math.max(peak, restarted), "≤", 600, "MB");
}
