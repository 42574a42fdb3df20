import type { Clock } from "@earmark/runtime";
import type { Bookkeeper, ClockNote, Folded } from "@earmark/scheduler-journal";
import { CLOCK_TOLERANCE_MS } from "@earmark/topic-store";

/** How often to make sure that no input waits. A record that comes soon after is known to be new. */
export const LOOK_EVERY_MS = CLOCK_TOLERANCE_MS / 2;
const NEW_FOR_MS = LOOK_EVERY_MS + 1000;
/** A record can be seen this long after it was stamped, as when a replica is slow. */
const LONGEST_DELAY_MS = 60_000;
const ALARM_EVERY_MS = 600_000;
/** The log's witness is replaced when it is off by more. */
const WITNESS_WITHIN_MS = 1000;

type Suspect = "wall" | "stamps";

const agree = (one: number, other: number): boolean => Math.abs(one - other) <= CLOCK_TOLERANCE_MS;

const apart = (ms: number): string =>
  `${Math.round(Math.abs(ms) / 1000)} s ${ms > 0 ? "ahead of" : "behind"}`;

/**
 * Keeps a partition's time by three clocks, of which any one may be wrong: the stamps on its records,
 * the wall clock, and the monotonic clock.
 *
 * Time is the stamps', carried on between records by the monotonic clock. The wall clock only votes.
 * When stamps jump and it does not, they are ignored. When it does not gainsay them, the log's time
 * jumps too, and takes every deadline along. So a hold lives as long as was asked, whichever was right.
 */
export class Timekeeper {
  /** The log's time less the monotonic clock's. */
  private offset: number;
  /** False while we cannot tell how long no scheduler ran. `now` may then be early, but never late. */
  private isExact: boolean;
  /** When, by the monotonic clock, no input was waiting. */
  private idleAt = Number.NEGATIVE_INFINITY;
  private restamped = false;
  private last = { stamp: Number.NaN, time: 0 };
  private readonly alarmedAt = new Map<Suspect, number>();
  private readonly boot: string;

  constructor(
    private readonly keeper: Bookkeeper,
    private readonly clock: Clock,
    private readonly add: (folded: Folded) => void,
  ) {
    const { witness, book } = keeper;
    const monotonic = clock.monotonic();
    this.boot = clock.boot();
    const witnessed = witness?.boot === this.boot ? monotonic + witness.offset : Number.NaN;
    this.isExact =
      witnessed >= book.time - CLOCK_TOLERANCE_MS && witnessed <= clock.now() + CLOCK_TOLERANCE_MS;
    this.offset = (this.isExact ? witnessed : book.time) - monotonic;
  }

  now(): number {
    return Math.max(this.expected(), this.keeper.book.time);
  }

  /** By how much the wall clock is ahead of the log's time, as far as that is known. */
  skewMs(): number {
    const skew = this.clock.now() - this.expected();
    return this.isExact ? skew : Math.min(0, skew);
  }

  /** Whether a record cannot have been stored as late as it says. */
  isFromFuture(stamp: number): boolean {
    if (stamp <= this.keeper.book.time + CLOCK_TOLERANCE_MS) return false;
    return stamp > Math.max(this.clock.now(), this.expected()) + CLOCK_TOLERANCE_MS;
  }

  /** All that was acknowledged before the monotonic clock showed `askedAt` has been folded. */
  caughtUp(askedAt: number): void {
    this.idleAt = askedAt;
  }

  /** The time at which to fold a record. It may first add steps. */
  timeOf(stamp: number): number {
    if (stamp !== this.last.stamp) this.last = { stamp, time: this.judge(stamp) };
    if (this.last.time !== stamp) this.restamped = true;
    return this.last.time;
  }

  /**
   * For a record that has only its producer's stamp. It was stored before now, and before the stamps that
   * follow it. But we cannot tell how long before, so it is not let past the next deadline.
   */
  timeBefore(stamps: readonly number[]): number {
    const { book } = this.keeper;
    const beforeDeadline = (book.nextDeadline ?? Number.POSITIVE_INFINITY) - 1;
    const now = this.isExact ? this.expected() : this.clock.now();
    const time = Math.max(book.time, Math.min(now, beforeDeadline, ...stamps));
    this.offset = Math.max(this.offset, time - this.clock.monotonic());
    return time;
  }

  /** Adds what the log should know of the clocks. Call it before a commit is closed, and when idle. */
  review(): void {
    const skew = this.skewMs();
    if (!agree(skew, 0)) {
      const problem = `this scheduler's clock is ${apart(skew)} the log's time, which the records' stamps and the monotonic clock keep. No deadline has moved; set the clock that is wrong`;
      this.alarm("wall", problem);
    }
    const { witness } = this.keeper;
    const isWitnessed =
      witness?.boot === this.boot && Math.abs(witness.offset - this.offset) <= WITNESS_WITHIN_MS;
    if (this.restamped || (this.isExact && !isWitnessed)) this.note({});
    this.last = { stamp: Number.NaN, time: 0 };
  }

  private expected(): number {
    return this.clock.monotonic() + this.offset;
  }

  private judge(stamp: number): number {
    const wall = this.clock.now();
    const expected = this.expected();
    const earliest = Math.max(this.keeper.book.time, this.idleAt + this.offset);
    const isPast = stamp <= wall + CLOCK_TOLERANCE_MS;
    const isAhead = stamp > expected + CLOCK_TOLERANCE_MS;
    const isBehind = stamp < earliest - CLOCK_TOLERANCE_MS;
    // Until the inputs have run dry once, an old stamp may just be an old record.
    const mayBeOld = this.idleAt === Number.NEGATIVE_INFINITY;

    if (isAhead && isPast && !this.isExact) return this.accept(stamp, wall);
    if (!isAhead && !isBehind) return this.accept(stamp, wall);
    if (agree(wall, expected)) return isBehind && mayBeOld ? stamp : this.restamp(stamp, expected);
    if (isPast && isAhead === wall > expected) {
      this.step(wall - expected);
      return this.judge(stamp);
    }
    if (isBehind && mayBeOld) return stamp;
    this.step(stamp - expected);
    return this.accept(stamp, wall);
  }

  private accept(stamp: number, wall: number): number {
    const monotonic = this.clock.monotonic();
    const isNew = Math.abs(wall - stamp) <= LOOK_EVERY_MS || monotonic - this.idleAt <= NEW_FOR_MS;
    if (isNew || stamp > monotonic + this.offset) this.offset = stamp - monotonic;
    this.isExact ||= isNew;
    return stamp;
  }

  private restamp(stamp: number, expected: number): number {
    if (stamp > expected || stamp < expected - LONGEST_DELAY_MS) {
      const problem = `records are stamped ${apart(stamp - expected)} this scheduler's wall and monotonic clocks, so their stamps are ignored. No deadline has moved; set the clock of the broker, or of whoever wrote them`;
      this.alarm("stamps", problem);
    }
    return expected;
  }

  private step(byMs: number): void {
    this.offset += byMs;
    const problem = `the clock that stamps records has jumped, and is now ${apart(byMs)} the log's time. The log follows it, and every deadline stays as far away as it was; if the clock is wrong, set it`;
    this.note({ byMs, problem });
  }

  private alarm(suspect: Suspect, problem: string): void {
    const monotonic = this.clock.monotonic();
    if (monotonic < (this.alarmedAt.get(suspect) ?? Number.NEGATIVE_INFINITY) + ALARM_EVERY_MS)
      return;
    this.alarmedAt.set(suspect, monotonic);
    this.note({ problem });
  }

  private note({ byMs = 0, problem = null }: Partial<ClockNote>): void {
    const { keeper, boot, offset, restamped } = this;
    const witness = this.isExact ? { boot, offset } : null;
    this.restamped = false;
    this.add(
      keeper.noteClock(keeper.book.time, { type: "ClockNote", byMs, problem, restamped, witness }),
    );
  }
}
