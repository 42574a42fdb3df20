import { setTimeout as sleep } from "node:timers/promises";
import { Approvals } from "./approvals.js";
import type { Contender, Running } from "./contenders.js";
import { UsageError } from "./options.js";
import type { Load, Result } from "./programs/driver.js";
import { printNote } from "./report.js";
import type { Rig } from "./rig.js";
import { cpuMs } from "./usage.js";

/** Lets the last contender's collector and flushes end before the next is timed. */
const PAUSE_MS = 150;

export interface Sample extends Result {
  readonly perSecond: number;
  readonly cpuMicrosecondsEach: Record<string, number>;
}

/** Runs loads, and holds every answer to the reference and to the other contenders'. */
export class Referee {
  private readonly streams = new Map<string, Approvals>();

  async run(name: string, running: Running, load: Load): Promise<Sample> {
    const before = Object.entries(running.processes).map(([role, { pid }]) => ({
      role,
      pid,
      ms: cpuMs(pid),
    }));
    const result = await running.run(load);
    const used = before.map(({ role, pid, ms }) => [role, (1000 * (cpuMs(pid) - ms)) / load.count]);
    const stream = load.shape.name;
    const approvals = this.streams.get(stream) ?? new Approvals(stream);
    this.streams.set(stream, approvals);
    approvals.check("the reference", { first: result.first, verdicts: result.expected });
    approvals.check(name, result);
    const perSecond = (1000 * load.count) / result.elapsedMs;
    return { ...result, perSecond, cpuMicrosecondsEach: Object.fromEntries(used) };
  }

  print(): void {
    printNote([...this.streams].map(([name, each]) => `${name}: ${each.describe()}`).join("\n"));
  }
}

/** Those that --ours and --only leave. */
function chosen({ options }: Rig, contenders: Contender[]): Contender[] {
  const left = contenders.filter(
    ({ name, isOurs }) => (isOurs || !options.isOursOnly) && (options.only?.includes(name) ?? true),
  );
  if (left.length > 0) return left;
  const names = contenders.map(({ name }) => name).join(", ");
  throw new UsageError(`--only and --ours leave none of this section's contenders: ${names}`);
}

export interface Race {
  readonly referee: Referee;
  /** For each load, each contender's timed rounds. */
  readonly samples: Map<string, Sample[]>[];
}

/** Warms all up, then gives each the same loads in turn. Each round, another goes first. */
export async function race(
  rig: Rig,
  contenders: Contender[],
  warmUps: Load[],
  loads: Load[],
): Promise<Race> {
  const referee = new Referee();
  const entrants: { name: string; run(load: Load): Promise<Sample> }[] = [];
  for (const { name, share = 1, start } of chosen(rig, contenders)) {
    const running = await start(rig);
    const run = (load: Load): Promise<Sample> =>
      referee.run(name, running, { ...load, count: Math.ceil(load.count * share) });
    for (const load of warmUps) await run(load);
    entrants.push({ name, run });
  }
  const samples = loads.map(() => new Map(entrants.map(({ name }) => [name, [] as Sample[]])));
  for (let round = 0; round < rig.options.rounds; round++) {
    for (const [index, load] of loads.entries()) {
      for (const { name, run } of entrants) {
        await sleep(PAUSE_MS);
        samples[index]?.get(name)?.push(await run(load));
      }
    }
    entrants.push(...entrants.splice(0, 1));
  }
  return { referee, samples };
}
