import { setTimeout as sleep } from "node:timers/promises";
import { earmark } from "../contenders.js";
import type { Service } from "../processes.js";
import { figure, median, printNote, printTable, spread } from "../report.js";
import type { Rig } from "../rig.js";
import { Referee } from "../rounds.js";
import { cpuMs, memoryMb } from "../usage.js";
import { HOT } from "../work.js";

export async function idle(rig: Rig): Promise<void> {
  printNote(
    "Share of one core that each service uses while nothing arrives: behind Kafka after some work, and `serve` on the embedded stores.",
  );
  const deployment = await earmark("earmark", 2).start(rig);
  const services: Record<string, Service> = {
    scheduler: deployment.scheduler,
    projector: deployment.projector,
    serve: rig.earmark("serve", ["serve", "--data", rig.directory("serve")]),
  };
  await services.serve?.logged("deciding");
  await new Referee().run("earmark", deployment, { shape: HOT, count: 10_000 });
  const pause = (ms: number): Promise<unknown> =>
    Promise.race([sleep(ms), ...Object.values(services).map(({ failed }) => failed)]);
  // V8 shrinks its heap some seconds after the last work.
  await pause(rig.size(10_000, 1000));

  const watched = Object.entries(services).map(([name, { pid }]) => ({
    name,
    pid,
    percents: [] as number[],
  }));
  for (let round = 0; round < rig.options.rounds; round++) {
    const began = performance.now();
    const before = watched.map(({ pid }) => cpuMs(pid));
    await pause(rig.size(4000, 2000));
    for (const [index, { pid, percents }] of watched.entries()) {
      percents.push((100 * (cpuMs(pid) - (before[index] ?? 0))) / (performance.now() - began));
    }
  }
  const mean = (values: number[]): number => values.reduce((a, b) => a + b) / values.length;
  printTable(
    ["% of a core", "Mean", "Median", "Spread", "Resident MB"],
    watched.map(({ name, pid, percents }) => [
      name,
      figure(mean(percents)),
      figure(median(percents)),
      spread(percents),
      figure(memoryMb(pid).now),
    ]),
  );
  // The mean, or work that comes seldom would go uncounted.
  for (const { name, percents } of watched) {
    rig.targets.add(`Idle ${name}`, mean(percents), "≤", 2, "%");
  }
}
