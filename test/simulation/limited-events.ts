import { EventSource, LONG_MS } from "./events.js";
import { ACCOUNTS, VAULT } from "./true-ledger.js";

/** The requests of a ledger that has limits, partial approvals and priorities. */
export class LimitedSource extends EventSource {
  private limits = 0;

  override next(): object {
    const { random } = this;
    if (this.limits < 2 || random.chance(0.15)) return this.limit();
    return random.chance(0.08) ? this.partPayment() : super.next();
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

  /** It changes no balance, so the true ledger need not know of it. */
  private partPayment() {
    const amounts = [{ id: this.recentHold(), account: VAULT, amount: "4" }];
    return { type: "settlement", id: `p${this.limits++}`, changes: [], covers: { amounts } };
  }
}
