import type { Random } from "./random.js";
import type { Timeline } from "./timeline.js";

const JUMPS_MS = [3_600_000, 86_400_000].flatMap((ms) => [ms, -ms]);

/** Where a process runs. Those on one machine share its monotonic clock. */
export interface Machine {
  readonly boot: string;
  readonly bootedAt: number;
}

/** `both`: one machine holds the topics too, as when they are embedded, so its clock stamps them. */
export type Suspect = "wall" | "broker" | "both";

/** The clocks of a run. The timeline's is the true one, and the product never sees it. */
export class Clocks {
  brokerErrorMs = 0;
  private wallErrorMs = 0;
  /** Null if it is every machine's. */
  private wrongMachine: Machine | null = null;
  private readonly machines: Machine[];

  constructor(
    private readonly timeline: Timeline,
    private readonly random: Random,
    /** The one clock that goes wrong in this run, if any. */
    readonly suspect: Suspect | null,
  ) {
    this.machines = Array.from({ length: suspect === "both" ? 1 : 3 }, (_, number) => ({
      boot: `boot ${number}`,
      bootedAt: timeline.now - random.between(0, 10 ** 9),
    }));
  }

  someMachine(): Machine {
    return this.random.pick(this.machines);
  }

  wall(machine: Machine): number {
    const isWrong = (this.wrongMachine ?? machine) === machine;
    return this.timeline.now + (isWrong ? this.wallErrorMs : 0);
  }

  /** Sets the suspect wrong, or right again. */
  jump(): void {
    if (this.wallErrorMs || this.brokerErrorMs) this.setRight();
    else this.setWrong(this.random.chance(0.5) ? this.someMachine() : null);
  }

  setWrong(machine: Machine | null = null): void {
    this.wrongMachine = machine;
    this.set(this.random.pick(JUMPS_MS));
  }

  setRight(): void {
    this.set(0);
  }

  private set(errorMs: number): void {
    const { suspect } = this;
    if (!suspect) return;
    if (suspect !== "broker") this.wallErrorMs = errorMs;
    if (suspect !== "wall") this.brokerErrorMs = errorMs;
    const what = errorMs === 0 ? "right" : errorMs > 0 ? "ahead" : "behind";
    this.timeline.note("clocks", `${suspect} ${what}`, `${errorMs} ${this.wrongMachine?.boot}`);
  }
}
