import { EventEmitter, once } from "node:events";
import { present } from "@earmark/core";
import type { Journal, Journals } from "@earmark/journal";
import {
  backoffMs,
  childController,
  EarmarkError,
  type Environment,
  messageOf,
} from "@earmark/runtime";
import type { Layout } from "@earmark/topics";
import type { Place, ReadModel, Shard } from "./model/port.js";
import { type Advance, checkLogAgainstTopics, placeIn, projectNext } from "./model/project.js";

const IDLE_WAIT_MS = 60_000;
const LONGEST_PAUSE_MS = 5000;
/** A write keeps charges waiting until it is on disk. After one that ends so many, the next gathers for a while. */
const BUSY = { charges: 50, gatherMs: 25 };

export interface FollowerContext {
  readonly environment: Environment;
  readonly layout: Layout;
  readonly model: ReadModel;
  readonly journals: Journals;
}

export interface FollowerListener {
  /** Runs before the new place is shown. */
  advanced(advance: Advance): Promise<void>;
  /** The shard stands earlier than it did: it is being rebuilt, or was restored. */
  wentBack(): Promise<void>;
}

/** Projects one partition's log into its shard as it grows, and outlasts every failure. */
export class Follower {
  /** The shard stands here or later, and the cache has been told. */
  place: Place | null = null;
  /** Why it is not following just now. */
  problem: unknown = null;
  /** Whether the last look found nothing more in the log. */
  isAtEnd = false;
  /** The keys of the ledgers that are halted at `place`, or since. */
  halted: ReadonlySet<string> = new Set();
  /** The length of the log when nothing more was last found in it. It may end in half a commit. */
  private seenEnd = 0;
  /** By the monotonic clock. */
  private placedAtMs = 0;
  private opened: Shard | null = null;
  private pause: AbortController | null = null;
  private isMisplaced = false;
  /** The length of the log when the shard was last found at an unexpected place. */
  private backlogEnd = 0;
  private readonly changes = new EventEmitter().setMaxListeners(0);

  constructor(
    private readonly context: FollowerContext,
    readonly journal: Journal,
    private readonly listener: FollowerListener,
  ) {}

  /** Only once there has been a place. */
  get shard(): Shard {
    return present(this.opened);
  }

  get position(): number {
    return this.place?.revision ?? 0;
  }

  /** The scheduler's time is this or later, unless its clock has just been set back. */
  get logTime(): number {
    return (this.place?.time ?? 0) + this.context.environment.clock.monotonic() - this.placedAtMs;
  }

  /** The same, as caps count it. */
  get steadyTime(): number {
    return Math.floor(this.logTime) - (this.place?.steppedMs ?? 0);
  }

  /** Whether all that is whole among the first so many entries is projected. */
  hasRead(length: number): boolean {
    return Math.max(this.position, this.seenEnd) >= length;
  }

  get hasCaughtUp(): boolean {
    return this.position >= this.backlogEnd;
  }

  /** Resolves when `place`, `problem` or `isAtEnd` may have changed. */
  changed(): Promise<unknown> {
    return once(this.changes, "change");
  }

  /** Looks at the log now, without waiting to be told of it. */
  wake(): void {
    if (!this.problem) this.pause?.abort();
  }

  /** The shard was seen to stand before `place`. */
  lookAgain(): void {
    this.isMisplaced = true;
    this.wake();
  }

  async run(signal: AbortSignal): Promise<void> {
    const { clock, logger } = this.context.environment;
    for (let failures = 0; !signal.aborted; failures++) {
      try {
        await this.follow(signal);
      } catch (error) {
        if (signal.aborted) break;
        if (!this.problem) failures = 0;
        if (!this.problem || messageOf(error) !== messageOf(this.problem)) {
          const fields = { partition: this.journal.partition, cause: messageOf(error) };
          logger.warn(fields, "precheck cannot follow the log");
        }
        this.problem = error;
        this.changes.emit("change");
        await clock.sleep(backoffMs(failures, 50, LONGEST_PAUSE_MS), signal);
      }
    }
    this.changes.emit("change");
  }

  private async follow(signal: AbortSignal): Promise<void> {
    const { journal } = this;
    const { layout, model, journals } = this.context;
    if (!this.opened) await checkLogAgainstTopics(journal, layout);
    this.opened = await model.shard(journals.name, journal.partition);
    this.isMisplaced = false;
    const found = await placeIn(journal, this.opened);
    this.backlogEnd = await journal.length();
    // After a problem, a write of ours may have landed unheard, and the cache not have been told.
    if (this.problem || (found?.revision ?? 0) < this.position) await this.goBack(found);
    else await this.goTo(found);

    while (!signal.aborted && !this.isMisplaced) {
      this.pause = childController(signal);
      try {
        const length = await journal.length();
        const advance = await projectNext(journal, this.opened, this.place, length);
        if (advance) await this.show(advance);
        else this.seenEnd = length;
        this.problem = null;
        this.isAtEnd = !advance;
        this.changes.emit("change");
        // Not for the entry after the place: a commit that was never completed may be there.
        if (!advance) await journal.waitFor(length, IDLE_WAIT_MS, this.pause.signal);
        else if (advance.ended >= BUSY.charges && this.position >= length)
          await this.context.environment.clock.sleep(BUSY.gatherMs, this.pause.signal);
      } finally {
        this.pause.abort();
      }
    }
  }

  private async show(advance: Advance): Promise<void> {
    if ((advance.place?.revision ?? 0) <= this.position) {
      this.backlogEnd = this.position;
      return this.goBack(advance.place);
    }
    await this.listener.advanced(advance);
    await this.goTo(advance.place);
  }

  private async goTo(place: Place | null): Promise<void> {
    if (place?.halts !== this.place?.halts) this.halted = await this.haltedAt(place);
    this.setPlace(place);
  }

  private async goBack(place: Place | null): Promise<void> {
    this.halted = await this.haltedAt(place);
    // In one step, so that nothing learnt of the old place is taken to hold for the new one.
    this.setPlace(place);
    this.seenEnd = 0;
    return this.listener.wentBack();
  }

  private setPlace(place: Place | null): void {
    this.place = place;
    this.placedAtMs = this.context.environment.clock.monotonic();
  }

  private async haltedAt(place: Place | null): Promise<Set<string>> {
    if (!place?.halts) return new Set();
    const { ledgers, position } = await this.shard.halted();
    if (position < place.revision) throw rebuilding();
    return new Set(ledgers);
  }
}

export function rebuilding(): EarmarkError {
  return new EarmarkError("unavailable", "the read model is being rebuilt from the log");
}
