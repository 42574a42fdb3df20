import type { Random } from "./random.js";
import { ACCOUNTS, VAULT } from "./true-ledger.js";

/** Longer than any run, and shorter than any jump of a clock. */
export const LONG_MS = 600_000;
const PAYOUT = { destination: "there", sender: "here", feeRate: "1000000000", gasLimit: 1 };

/** Invents one ledger's requests, in JSON form. Few accounts and little money make order matter. */
export class EventSource {
  private made = 0;
  private readonly ids: string[] = [];
  private readonly holds: string[] = [];

  constructor(
    protected readonly random: Random,
    /** Where the true ledger is. */
    private readonly version: () => number | null,
  ) {}

  /** Those that are sent at one instant. */
  burst(): object[] {
    return [this.next()];
  }

  protected next(): object {
    const make = this.random.pick([
      ...[this.withdrawal, this.withdrawal, this.withdrawal, this.withdrawal, this.batch],
      ...[
        this.hold,
        this.hold,
        this.hold,
        this.commit,
        this.commit,
        this.amend,
        this.amend,
        this.amend,
      ],
      ...[this.cancel, this.cancel, this.cancel, this.inquiry],
    ]);
    return make.call(this);
  }

  /** With its decisions, more than the largest entry of a log. */
  hugeBatch(): object {
    const metadata = { note: "x".repeat(8000) };
    const withdrawals = Array.from({ length: 70 }, () => ({ ...this.item(), metadata }));
    return { type: "batch", withdrawals };
  }

  /** Of a withdrawal that was made lately, or is about to be. */
  someId(): string {
    const { random } = this;
    const upcoming = `w${this.made}`;
    if (random.chance(0.15)) return upcoming;
    return (random.chance(0.7) ? this.ids : this.holds).at(-random.between(1, 4)) ?? upcoming;
  }

  private claim(accounts = ACCOUNTS) {
    const { random } = this;
    return { account: random.pick(accounts), amount: String(random.between(1, 60)) };
  }

  protected item() {
    const { random } = this;
    // Now and then an id is taken again, for other content.
    const id =
      this.ids.length > 0 && random.chance(0.04) ? random.pick(this.ids) : `w${this.made++}`;
    this.ids.push(id);
    const reservations = random.chance(0.06)
      ? [{ ...this.claim(), amount: "all" }]
      : Array.from({ length: random.pick([1, 1, 2, 3]) }, () => this.claim());
    if (random.chance(0.05)) reservations.push({ account: "fees", amount: "0" });
    const waitMs = random.chance(0.3) ? random.pick([0, 20, 300, LONG_MS]) : undefined;
    return { id, reservations, waitMs };
  }

  private dated() {
    const ahead = this.random.pick([null, null, null, -1, 0, 1, 1, 1, 2]);
    return ahead === null ? {} : { version: Math.max(1, this.version() + ahead) };
  }

  private withdrawal() {
    return { type: "withdrawal", ...this.item(), ...this.dated() };
  }

  private batch() {
    const items = Array.from({ length: this.random.between(1, 8) }, () => this.item());
    const withdrawals = [...new Map(items.map((item) => [item.id, item])).values()];
    return { type: "batch", withdrawals, ...this.dated() };
  }

  private hold() {
    const { random } = this;
    const holdMs = random.pick([5, 100, 300, 2000, 2000, LONG_MS, LONG_MS, LONG_MS]);
    const hold = random.chance(0.35)
      ? this.withdrawal()
      : {
          type: "withdrawal",
          id: `w${this.made++}`,
          reservations: [{ account: VAULT, amount: "10" }],
        };
    this.holds.push(hold.id);
    return { ...hold, holdMs, payout: random.chance(0.25) ? PAYOUT : undefined };
  }

  private recentHold(): string {
    return this.random.pick(this.holds.slice(-4)) ?? "none";
  }

  private commit() {
    if (this.holds.length === 0) return this.hold();
    return { type: "commit", id: this.recentHold(), payout: this.random.chance(0.4) };
  }

  private amend() {
    const { random } = this;
    if (this.holds.length === 0) return this.hold();
    const reservations = [this.claim([VAULT, VAULT, "a"])];
    const holdMs = random.pick([30, 300, LONG_MS]);
    const change = random.pick([{ reservations }, { reservations, holdMs }, { holdMs }]);
    const amendmentId = String(random.between(1, 5));
    return { type: "amend", id: this.recentHold(), amendmentId, ...change };
  }

  private cancel() {
    const { random } = this;
    const type = random.pick(["release", "abort", "void"]);
    const id = type !== "void" && random.chance(0.4) ? this.recentHold() : this.someId();
    return { type, id, ...(type === "abort" && { payout: random.chance(0.4) }) };
  }

  private inquiry() {
    return { type: "inquiry", account: this.random.pick(ACCOUNTS) };
  }
}
