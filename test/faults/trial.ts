import { Random } from "../simulation/random.js";
import { earmark } from "../support/cli.js";
import { audit, type Findings } from "./audit.js";
import { Traffic } from "./client.js";
import { createWorkload, type Workload } from "./workload.js";

export interface TrialOptions {
  /** Fixes the load and the choice of faults. Where each lands is up to the machine. */
  readonly seed: number;
  readonly withdrawals: number;
  readonly faults: number;
  onFault?(name: string, number: number): void;
}

export interface Report {
  readonly withdrawals: number;
  /** More than the withdrawals, by the answers to those that had to be sent again. */
  readonly decisions: number;
  readonly approved: number;
  readonly faults: Record<string, number>;
  readonly findings: Findings;
  readonly isVerified: boolean;
}

/** A fault, done while its share of the load is sent. False if it missed: it is then done again. */
export type Fault = (blocks: object[][]) => Promise<boolean | undefined>;

const MOST_MISSES = 20;

/** A load, cut into one share for each fault, and the audit at its end. */
export class Trial {
  readonly random: Random;
  readonly traffic = new Traffic();
  private readonly workload: Workload;
  private readonly done: Record<string, number> = {};

  constructor(private readonly options: TrialOptions) {
    this.random = new Random(options.seed);
    this.workload = createWorkload(this.random.fork(), options.withdrawals);
  }

  /** Takes the faults in turn, as many times round as it needs. */
  async endure(faults: Record<string, Fault>): Promise<void> {
    const { blocks } = this.workload;
    const names = Object.keys(faults);
    const edge = (number) => Math.round((blocks.length * number) / this.options.faults);
    for (let number = 0; number < this.options.faults; number++) {
      const name = names[number % names.length];
      this.options.onFault?.(name, number + 1);
      const share = blocks.slice(edge(number), edge(number + 1));
      for (let misses = 0; (await faults[name](share)) === false; misses++)
        if (misses === MOST_MISSES) throw new Error(`"${name}" missed ${misses} times in a row.`);
      this.done[name] = (this.done[name] ?? 0) + 1;
    }
  }

  /** `decisions` as an outside reader found them; `flags` name the log. */
  async report(decisions, flags: string[]): Promise<Report> {
    const { status, stderr } = await earmark(["verify", ...flags]);
    if (status !== 0) process.stderr.write(stderr);
    return {
      withdrawals: this.traffic.sends.size,
      decisions: decisions.length,
      approved: decisions.filter(({ outcome }) => outcome === "SufficientBalance").length,
      faults: this.done,
      findings: audit(decisions, this.workload.expected, this.traffic.sends),
      isVerified: status === 0,
    };
  }
}
