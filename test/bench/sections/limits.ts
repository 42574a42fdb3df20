import { embedded, type Running } from "../contenders.js";
import { figure, mean, printNote, printTable, spread } from "../report.js";
import type { Rig } from "../rig.js";
import { Referee } from "../rounds.js";
import { memoryMb } from "../usage.js";
import { type Shape, SKEWED } from "../work.js";

async function startFold(rig: Rig, shape: Shape, isOther: boolean): Promise<Running> {
  const fold = rig.program("fold", shape.name, isOther);
  await fold.call("prepare", { shape, seed: rig.options.seed, reservations: 0, waiting: 0 });
  return { processes: { "all in one": fold }, run: (load) => fold.call("run", load) };
}

/** A round is so many short turns of each, so that the machine's drift falls on all alike. */
const TURNS = 10;

const WAYS = {
  fold: startFold,
  embedded: (rig: Rig, _: Shape, isOther: boolean) =>
    embedded("earmark", {}, isOther ? { root: rig.options.against, calls: "each" } : {}).start(rig),
};

export async function limits(rig: Rig): Promise<void> {
  const { rounds, against, only } = rig.options;
  const accounts = rig.size(1_000_000, 5000);
  const count = rig.size(50_000, 1000);
  printNote(
    `${figure(accounts)} accounts, drawn evenly so that no cache helps. Capped, each has a daily cap of its own, which the work never reaches. "fold" is the scheduler's own work, as in the section scale, and "embedded" the whole pipeline. A cost is the mean of the rounds, so that it includes the snapshots, and a ratio is to that of "no limits".`,
  );
  const shape = { ...SKEWED, name: "even", accounts, skew: 1 };
  const cases = [
    { name: "no limits", shape, isOther: false },
    { name: "capped", shape: { ...shape, isCapped: true }, isOther: false },
    ...(against ? [{ name: "the other build", shape, isOther: true }] : []),
  ];
  const referee = new Referee();
  const rows: string[][] = [];
  for (const [way, start] of Object.entries(WAYS).filter(([way]) => only?.includes(way) ?? true)) {
    const entrants = [];
    for (const { name, shape, isOther } of cases) {
      const running = await start(rig, shape, isOther);
      const run = () => referee.run(name, running, { shape, count });
      for (let turn = 0; turn < TURNS / 2; turn++) await run();
      entrants.push({ name, running, run, costs: [] as number[] });
    }
    for (let round = 0; round < rounds; round++) {
      for (const { costs } of entrants) costs.push(0);
      for (let turn = 0; turn < TURNS; turn++) {
        for (const { run, costs } of turn % 2 === 0 ? entrants : entrants.toReversed())
          costs[round] += 1e6 / (await run()).perSecond / TURNS;
      }
    }
    const plain = entrants[0]?.costs ?? [];
    for (const { name, running, costs } of entrants) {
      const ratios = costs.map((cost, round) => cost / (plain[round] ?? Number.NaN));
      const { now } = memoryMb(running.processes["all in one"]?.pid);
      const ratio = mean(costs) / mean(plain);
      const cells = [figure(mean(costs)), spread(costs), figure(ratio), spread(ratios)];
      rows.push([way, name, ...cells, figure(now)]);
      if (name === "capped")
        rig.targets.add(`Cost of a decision with a cap on each account, ${way}`, ratio, "≤", 1.5);
    }
  }
  printTable(["", "", "µs each", "Spread", "Ratio", "Spread", "Resident MB"], rows);
  referee.print();
}
