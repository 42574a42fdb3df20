import type { Random } from "./random.js";

const ACCOUNTS = ["a", "b", "c", "d"];
/** Only ever credited, so that the final check of a hold on it depends on nothing but time. */
const VAULT = "vault";

/** Invents one ledger's events, in JSON form. Few accounts and little money make order matter. */
export class EventSource {
  private version = 0;
  private made = 0;
  private readonly ids: string[] = [];
  private readonly holds: string[] = [];
  /** A settlement that its successor is to overtake. */
  private late = null;

  constructor(
    private readonly ledger: string,
    private readonly random: Random,
  ) {}

  next(): object {
    const { random, ledger } = this;
    const make = random.pick([
      ...[this.withdrawal, this.withdrawal, this.withdrawal, this.withdrawal, this.batch],
      ...[this.versioned, this.versioned, this.unversioned],
      ...[this.hold, this.hold, this.commit, this.release, this.inquiry],
    ]);
    return { ledger, ...make.call(this) };
  }

  /** With its decisions, more than the largest entry of a log. */
  hugeBatch(): object {
    const metadata = { note: "x".repeat(8000) };
    const withdrawals = Array.from({ length: 70 }, () => ({ ...this.item(), metadata }));
    return { type: "batch", ledger: this.ledger, withdrawals };
  }

  /** Questions that show the state which a run has left. */
  closing(): object[] {
    return [...ACCOUNTS, VAULT].map((account) => ({
      type: "inquiry",
      ledger: this.ledger,
      account,
    }));
  }

  private item() {
    const { random } = this;
    // Now and then an id is taken again, for other content.
    const id =
      this.ids.length > 0 && random.chance(0.04) ? random.pick(this.ids) : `w${this.made++}`;
    this.ids.push(id);
    const claim = () => ({ account: random.pick(ACCOUNTS), amount: String(random.between(1, 60)) });
    const reservations = random.chance(0.06)
      ? [{ ...claim(), amount: "all" }]
      : Array.from({ length: random.pick([1, 1, 2, 3]) }, claim);
    return { id, reservations };
  }

  private dated() {
    const ahead = this.random.pick([null, null, -1, 0, 1, 1, 1, 2]);
    return ahead === null ? {} : { version: Math.max(1, this.version + ahead) };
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
    const holdMs = this.random.pick([5, 30, 100, 300, 2000]);
    if (this.random.chance(0.5)) return { ...this.withdrawal(), holdMs };
    const id = `h${this.made++}`;
    this.holds.push(id);
    return { type: "withdrawal", id, holdMs, reservations: [{ account: VAULT, amount: "10" }] };
  }

  private commit() {
    return { type: "commit", id: this.holds.at(-this.random.between(1, 2)) ?? "none" };
  }

  private release() {
    return { type: "release", id: this.recent() };
  }

  private inquiry() {
    return { type: "inquiry", account: this.random.pick(ACCOUNTS) };
  }

  private recent(): string {
    const { random } = this;
    return (random.chance(0.7) ? this.ids : this.holds).at(-random.between(1, 5)) ?? "none";
  }

  private changes() {
    const { random } = this;
    const changes = ACCOUNTS.filter(() => random.chance(0.7)).map((account) =>
      random.chance(0.2)
        ? { account, balance: String(random.between(0, 150)) }
        : { account, delta: String(random.between(-30, 90) || 1) },
    );
    return [...changes, { account: VAULT, delta: "15" }];
  }

  private versioned() {
    const { random, late } = this;
    this.late = null;
    if (late) return late;
    const first = this.nextVersion(random.chance(0.7));
    if (!random.chance(0.15)) return first;
    this.late = first;
    return this.nextVersion(true);
  }

  private nextVersion(statesPrevious: boolean) {
    const { random } = this;
    const previous = this.version;
    this.version += random.pick([1, 1, 1, 2]);
    const covers = random.pick([null, { through: this.version - 1 }, { ids: [this.recent()] }]);
    return {
      type: "settlement",
      version: this.version,
      changes: this.changes(),
      ...(statesPrevious && previous > 0 && { previous }),
      ...(covers && { covers }),
    };
  }

  private unversioned() {
    const covers = this.random.chance(0.5) && { covers: { ids: [this.recent()] } };
    return { type: "settlement", id: `s${this.made++}`, changes: this.changes(), ...covers };
  }
}
