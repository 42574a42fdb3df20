import { setTimeout as sleep } from "node:timers/promises";
import { startSimulatedChain } from "@earmark/dispatcher";
import { earmark } from "../contenders.js";
import { figure, mean, median, printNote, printTable, spread } from "../report.js";
import type { Rig } from "../rig.js";
import { Referee } from "../rounds.js";
import { cpuMs, memoryMb } from "../usage.js";
import { HOT } from "../work.js";

export async function idle(rig: Rig): Promise<void> {
  printNote(
    "Share of one core that each service uses while nothing arrives: behind Kafka after some work, and `serve` on the embedded stores. The dispatcher's rail is the simulated chain, a stand-in.",
  );
  const deployment = await earmark("earmark", 2).start(rig);
  const chain = await startSimulatedChain();
  rig.defer(() => chain.close());
  const { scheduler, projector, flags } = deployment;
  const gateway = rig.earmark("gateway", ["gateway", ...flags, "--port", "0"]);
  const dispatcher = rig.earmark("dispatcher", ["dispatcher", ...flags, "--rail", chain.url]);
  const serve = rig.earmark("serve", ["serve", "--data", rig.directory("serve"), "--port", "0"]);
  const services = { scheduler, projector, gateway, dispatcher, serve };
  await gateway.logged("listening");
  await dispatcher.logged("dispatching");
  await serve.logged("deciding");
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
