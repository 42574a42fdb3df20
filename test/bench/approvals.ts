import type { Decision } from "@earmark/core";
import { APPROVED, REFUSED, RELAYED, REPEATED } from "./work.js";

const WORDS = ["no answer", "approved", "refused", "approved before", "refused before", "relayed"];

export function verdictOf({ outcome, original }: Decision): number {
  if (original) return verdictOf(original) + REPEATED;
  if (outcome === "AlreadyExecuted") throw new Error("a withdrawal came after its version");
  return outcome === "SufficientBalance" ? APPROVED : REFUSED;
}

/** The verdicts on consecutive withdrawals of one stream of work. */
export interface Answers {
  readonly first: number;
  readonly verdicts: Uint8Array;
}

/**
 * Holds everyone to the same verdict on each withdrawal of one stream. A slow contender gets less
 * far along it, and is compared as far as it got.
 */
export class Approvals {
  private agreed = new Uint8Array(0);

  constructor(private readonly stream: string) {}

  /** Throws at the first verdict that is missing, or differs from one given before. */
  check(contender: string, { first, verdicts }: Answers): void {
    if (first + verdicts.length > this.agreed.length) {
      const grown = new Uint8Array(2 * (first + verdicts.length));
      grown.set(this.agreed);
      this.agreed = grown;
    }
    for (let index = 0; index < verdicts.length; index++) {
      const verdict = verdicts[index] ?? 0;
      const agreed = this.agreed[first + index] ?? 0;
      if (verdict === RELAYED) continue;
      if (verdict === 0 || (agreed !== 0 && agreed !== verdict)) {
        throw new Error(
          `Approvals differ at withdrawal ${first + index} of "${this.stream}": ${contender} has "${WORDS[verdict]}", the others "${WORDS[agreed]}".`,
        );
      }
      this.agreed[first + index] = verdict;
    }
  }

  describe(): string {
    const counts = WORDS.map(() => 0);
    for (const verdict of this.agreed) counts[verdict] = (counts[verdict] ?? 0) + 1;
    const [, approved = 0, refused = 0, ...retried] = counts;
    const total = retried.reduce((sum, count) => sum + count, approved + refused);
    const share = ((100 * refused) / total).toFixed(1);
    return `All agree with the reference on ${total.toLocaleString("en")} withdrawals, ${share} % refused.`;
  }
}
