import { DEFAULT_SETTINGS, type Settings } from "@earmark/core";
import type { Random } from "./random.js";

/** How one run's schedulers are set. Successors differ, so recovery must go by the log's settings. */
export class Policy {
  /** Whether some scheduler may reject a settlement that is not strict. */
  readonly mayBeStrict: boolean;
  /** So little can be parked that even an honest feed is rejected. */
  readonly hasLittleRoom: boolean;
  /** Settlements are deleted unread, and the schedulers are told to go on. */
  readonly losesInput: boolean;
  private readonly hasSmallWindow: boolean;
  /** Null if each scheduler has its own. */
  private readonly shared: Partial<Settings> | null;

  /** The model knows limits only for a ledger that is alone, and loss only of settlements. */
  constructor(
    private readonly random: Random,
    hasOneLedger: boolean,
    hasTwoTopics: boolean,
  ) {
    this.shared = random.chance(0.65) ? this.watchfulness() : null;
    this.mayBeStrict = this.shared?.failClosed ?? true;
    this.hasLittleRoom = hasOneLedger && random.chance(0.35);
    this.losesInput = hasTwoTopics && random.chance(0.08);
    this.hasSmallWindow = random.chance(0.3);
  }

  /** For the next scheduler to start. */
  settings(): Settings {
    const { random } = this;
    return {
      ...DEFAULT_SETTINGS,
      ...(this.shared ?? this.watchfulness()),
      afterRefusal: random.pick(["refuse", "retry"] as const),
      ...(this.hasLittleRoom && { maxParked: 1 }),
      ...(this.hasSmallWindow && { idWindow: random.pick([1, 2, 5, 40]) }),
    };
  }

  private watchfulness(): Partial<Settings> {
    const { random } = this;
    return {
      failClosed: random.chance(0.6),
      maxGapMs: random.pick([0, 0, 100, 600]),
      maxSilenceMs: random.pick([0, 0, 0, 700]),
      maxWaitMs: random.pick([0, 0, 200]),
    };
  }
}
