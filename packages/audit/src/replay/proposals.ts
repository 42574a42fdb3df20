import { type Limit, TERM_NAMES } from "@earmark/core";
import { avroEvents } from "@earmark/protocol";
import type { Bookkeeper, Step } from "@earmark/scheduler-journal";

/** Limits that a what-if supposes. Each holds from its ledger's first event, and no recorded one undoes it. */
export class Proposals {
  private readonly unfolded: Map<string, Limit[]>;

  constructor(private readonly limits: readonly Limit[]) {
    this.unfolded = new Map();
    for (const [index, limit] of limits.entries()) {
      // Under an id that no recorded limit is likely to have.
      const proposed = { ...limit, id: `what-if ${index + 1}`, createdAt: null };
      this.unfolded.set(limit.ledger, [...(this.unfolded.get(limit.ledger) ?? []), proposed]);
    }
  }

  /** Folds those that are due before a step, and gives the step as it is to be folded. */
  before({ book }: Bookkeeper, step: Step): Step {
    const { origin, input } = step;
    if (this.limits.length === 0 || origin === "start" || origin === "clock" || input.length === 0)
      return step;
    if (this.unfolded.size === 0 && avroEvents.typeOf(input) !== "limit") return step;
    const event = avroEvents.decode(input);
    for (const limit of this.unfolded.get(event.ledger) ?? []) book.fold(limit, book.time);
    this.unfolded.delete(event.ledger);
    return event.type === "limit"
      ? { ...step, input: avroEvents.encode(this.lessProposed(event)) }
      : step;
  }

  private lessProposed(recorded: Limit): Limit {
    const rivals = this.limits.filter(
      ({ ledger, account }) => ledger === recorded.ledger && account === recorded.account,
    );
    const taken = TERM_NAMES.filter((name) =>
      rivals.some((limit) => limit[name] !== null || limit.clear.includes(name)),
    );
    const clear = recorded.clear.filter((name) => !taken.includes(name));
    return { ...recorded, clear, ...Object.fromEntries(taken.map((name) => [name, null])) };
  }
}
