import { existsSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { deserialize, serialize } from "node:v8";
import type { Rail, RailHead, RailStatus, RailSubmission } from "@earmark/dispatcher-core";
import { requireDemoLedger } from "./scenery.js";

const FORMAT = 1;
/** Several times as many as are ever under way. The oldest is forgotten first. */
const REMEMBERED_BUNDLES = 64;
const RESUBMISSION_MS = 60_000;

/** What the simulated chain was sent lately. The file also marks its directory as a demo's own. */
export class ChainMemory {
  private readonly path: string;
  readonly bundles = new Map<string, RailSubmission>();

  constructor(dataDir: string) {
    this.path = join(dataDir, "demo-chain.bin");
  }

  /** False if there is no file. */
  load(): boolean {
    if (!existsSync(this.path)) return false;
    try {
      const { format, bundles } = deserialize(readFileSync(this.path));
      if (format === FORMAT) for (const bundle of bundles) this.bundles.set(bundle.key, bundle);
    } catch {
      // Damaged. At worst a few made-up bundles end as unknown.
    }
    return true;
  }

  save(): void {
    for (const key of [...this.bundles.keys()].slice(0, -REMEMBERED_BUNDLES))
      this.bundles.delete(key);
    const bundles = [...this.bundles.values()];
    writeFileSync(`${this.path}.new`, serialize({ format: FORMAT, bundles }));
    renameSync(`${this.path}.new`, this.path);
  }
}

/** The simulated chain as one rail across restarts, though it forgets all and moves to a new port. */
export class DemoRail implements Rail {
  readonly name = "the demo's simulated chain";

  constructor(
    private readonly chain: Rail,
    private readonly memory: ChainMemory,
  ) {}

  /** A bundle that the last run's chain had guaranteed would otherwise never be heard of again. */
  async remind(now: number, signal: AbortSignal): Promise<void> {
    for (const bundle of this.memory.bundles.values()) {
      const head = await this.chain.head(signal);
      const anchor = head && { slot: head.slot, hash: head.anchors[0] ?? "" };
      await this.chain.submit({ ...bundle, anchor, expiresAt: now + RESUBMISSION_MS }, signal);
    }
  }

  head(signal: AbortSignal): Promise<RailHead | null> {
    return this.chain.head(signal);
  }

  async submit(submission: RailSubmission, signal: AbortSignal): Promise<RailStatus> {
    requireDemoLedger(submission.ledger);
    this.memory.bundles.set(submission.key, submission);
    this.memory.save();
    return this.chain.submit(submission, signal);
  }

  status(key: string, signal: AbortSignal): Promise<RailStatus> {
    return this.chain.status(key, signal);
  }

  async cancel(key: string, signal: AbortSignal): Promise<RailStatus> {
    const status = await this.chain.cancel(key, signal);
    if (status.state === "dead" && this.memory.bundles.delete(key)) this.memory.save();
    return status;
  }
}
