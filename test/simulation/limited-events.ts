import { EventSource, LONG_MS } from "./events.js";
import { ACCOUNTS, VAULT } from "./true-ledger.js";

/** The requests of a ledger that has limits, partial approvals and priorities. */
export class LimitedSource extends EventSource {
  private limits = 0;
  private cards = 0;
  private readonly planned: object[] = [];

  override burst(): object[] {
    return Array.from({ length: this.random.between(1, 6) }, () => this.next());
  }

  protected override next(): object {
    const { random } = this;
    if (this.planned.length === 0 && random.chance(0.12)) this.planCard();
    if (this.planned.length > 0 && random.chance(0.8)) return this.planned.shift();
    return this.limits < 2 || random.chance(0.2) ? this.limit() : super.next();
  }

  /** The life of a hold on credit, on an account of its own: chance alone seldom strings these together. */
  private planCard(): void {
    const { random } = this;
    const [earlier, id] = [`card${Math.max(0, this.cards - 2)}`, `card${this.cards++}`];
    const on = (amount: number) => [{ account: id, amount: String(amount) }];
    const limit = (terms: object) => ({
      type: "limit",
      id: `l${this.limits++}`,
      account: id,
      ...terms,
    });
    const amend = (amount: number) => ({
      type: "amend",
      id,
      amendmentId: `${amount}`,
      reservations: on(amount),
    });
    const commit = { type: "commit", id };
    const spend = (amount: number, more = {}) => ({
      type: "withdrawal",
      id: `${id}/${amount}`,
      reservations: on(amount),
      ...more,
    });
    const amounts = on(4).map((paid) => ({ id, ...paid }));
    // It changes no balance, so the true ledger need not know of it.
    const payment = { type: "settlement", id, changes: [], covers: { amounts } };
    const caps = [
      { amount: "70", count: 2, windowMs: random.pick([1500, LONG_MS]) },
      { amount: "45" },
    ];
    this.planned.push(
      limit({ overdraft: "100", caps }),
      { type: "withdrawal", id, holdMs: LONG_MS, reservations: on(30) },
      ...random.pick([
        () => [amend(random.pick([40, 50]))],
        () => [amend(40), amend(20)],
        () => [payment, { type: "release", id }],
        () => [limit({ frozen: true, forMs: 300 }), random.pick([commit, amend(31)])],
        () => [limit({ overdraft: "0", forMs: 300 }), commit, spend(9, { version: 1e6 })],
        () => [
          spend(44, { version: 1e6 }),
          limit({ overdraft: "30" }),
          spend(8, { version: 1e6 }),
          limit({ overdraft: "90" }),
        ],
        () => [spend(1, { reservations: [{ account: id, amount: "all" }] })],
        () => [limit({ caps: [], forMs: 300 }), spend(35)],
        () => [spend(5), spend(6), { type: "abort", id }],
      ])(),
      { type: "inquiry", account: id },
      ...random.pick([[], [spend(41), spend(27)]]),
      // Long after its approval, so that a restart may lie between.
      { type: "abort", id: earlier },
      { type: "inquiry", account: earlier },
    );
  }

  protected override item() {
    const { random } = this;
    const item = super.item();
    const reservations = item.reservations.map((claim) =>
      Number(claim.amount) > 0 && random.chance(0.25)
        ? { ...claim, amount: String(Number(claim.amount) + 50), atLeast: claim.amount }
        : claim,
    );
    return { ...item, reservations, priority: random.pick([undefined, undefined, 0, 1, 1, 2]) };
  }

  private limit() {
    const { random } = this;
    const id = `l${random.chance(0.04) ? random.between(0, this.limits) : this.limits++}`;
    const account = random.pick([...ACCOUNTS, "a", VAULT, VAULT, null, null, null]);
    const overdraft = () => ({ overdraft: random.pick(["0", "30", "100", "300"]) });
    const caps = () => ({
      caps: Array.from({ length: random.pick([0, 1, 1, 2]) }, () => this.cap()),
    });
    const terms = random.pick([
      ...[overdraft, overdraft, caps, caps, caps],
      () => ({ ...overdraft(), ...caps() }),
      () => ({ frozen: random.chance(0.6), forMs: random.pick([50, 300]) }),
      () => ({ clear: [random.pick(["overdraft", "caps", "frozen"])] }),
    ])();
    const forMs = random.pick([undefined, undefined, undefined, 30, 400, 2000, LONG_MS]);
    return { type: "limit", id, ...(account ? { account } : { defaults: true }), forMs, ...terms };
  }

  private cap() {
    const { random } = this;
    const windowMs = random.pick([300, 1500, LONG_MS]);
    const [amount, count] = [String(random.between(20, 120)), random.between(1, 4)];
    return random.pick([
      { amount, windowMs },
      { amount, windowMs },
      { count, windowMs },
      { amount, count, windowMs },
      { amount: "40" },
    ]);
  }
}
