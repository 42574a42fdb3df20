import { EventSource } from "./events.js";

/** The requests of a ledger whose payouts are paid and come back: twice, early, late or never. */
export class PayoutSource extends EventSource {
  private payouts = 0;
  private readonly planned: object[] = [];
  private readonly late: object[] = [];

  override burst(): object[] {
    return Array.from({ length: this.random.between(1, 6) }, () => this.next());
  }

  protected override next(): object {
    const { random, planned, late } = this;
    if (planned.length === 0 && random.chance(0.3)) this.plan();
    if (planned.length > 0 && random.chance(0.8)) return planned.shift();
    if (late.length > 0 && random.chance(0.4)) return random.pick(late);
    return random.chance(0.1) ? { type: "return", id: this.someId(), amounts: [] } : super.next();
  }

  /** On an account of its own, which the true ledger need not know of. */
  private plan(): void {
    const { random } = this;
    const id = `out${this.payouts++}`;
    const on = (amount: number, account = id) => [{ account, amount: String(amount) }];
    const post = (name: string, delta: number, ids = []) => ({
      type: "settlement",
      id: `${id}/${name}`,
      changes: [{ account: id, delta: String(delta) }],
      covers: { ids },
    });
    const back = (amounts) => ({ type: "return", id, amounts });
    const cost = random.pick([30, 30, 28, 1, 35]);
    const right = back(on(Math.min(cost, 30)));
    const wrong = () => back(random.pick([on(29), on(31), on(1, "a"), on(1), []]));
    const some = (chance: number, ...events: object[]) => (random.chance(chance) ? events : []);
    const kind = random.chance(0.85) ? { payout: { destination: "there" } } : { holdMs: 600_000 };
    this.planned.push(
      post("in", 40),
      // With the right to settle, so that it keeps its place among the rest.
      { type: "withdrawal", id, reservations: on(30), ...kind, isInOrder: true },
      ...some(0.3, right),
      random.chance(0.85) ? post("out", -cost, [id]) : { type: "abort", id, payout: true },
      ...some(0.5, {
        type: "withdrawal",
        id: `${id}/next`,
        version: 1e6,
        reservations: on(35),
        isInOrder: true,
      }),
      ...some(0.4, wrong()),
      ...some(0.6, right, ...some(0.5, right)),
    );
    this.late.push(right, wrong(), { type: "inquiry", account: id });
  }
}
