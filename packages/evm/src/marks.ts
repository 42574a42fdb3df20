import { createHmac } from "node:crypto";
import type { Journals } from "@earmark/journal";
import { EarmarkError } from "@earmark/runtime";
import type { Transaction } from "./node.js";
import type { Call } from "./tokens.js";

// A restore can lose the rail's record, but not the chain. So each transaction carries two marks, in the last
// bits of numbers that cost next to nothing to round up. Call data would not do: a contract may refuse the coin
// with it. The seal says that this log's rail made it, and the tag says for which payout.

/** The seal is in the gas limit, and where there is a tip, as much again in that. */
export const SEAL_STEP = 2n ** 16n;
/** The tag is in the most that it offers for a unit of gas. */
export const TAG_STEP = 2n ** 24n;

/** The least number from `least` on that ends in `mark`. */
export function marked(least: bigint, step: bigint, mark: bigint): bigint {
  return least + ((mark - (least % step) + step) % step);
}

/** The same in every copy of a log, and in no other log. */
export async function saltOf(journals: Journals): Promise<string> {
  const scheduler = journals.journal("scheduler", 0);
  for await (const { head } of scheduler.commits(scheduler.chain(), 1)) return head.hash.slice(-32);
  throw new EarmarkError("unavailable", "no scheduler has begun the log");
}

export class Marks {
  constructor(private readonly salt: string) {}

  seal(nonce: number, { to, value, data }: Call): { gas: bigint; tip: bigint } {
    const digest = this.digest("seal", nonce, to, String(value), data);
    return { gas: digest % SEAL_STEP, tip: (digest / SEAL_STEP) % SEAL_STEP };
  }

  tag(ledger: string, id: string): bigint {
    return this.digest("tag", ledger, id) % TAG_STEP;
  }

  isSealed({ nonce, to, value, data, gas, tip }: Transaction): boolean {
    if (to === null) return false;
    const seal = this.seal(nonce, { to, value, data });
    return gas % SEAL_STEP === seal.gas && (tip === null || tip % SEAL_STEP === seal.tip);
  }

  private digest(...parts: (string | number)[]): bigint {
    return createHmac("sha256", this.salt).update(JSON.stringify(parts)).digest().readBigUInt64BE();
  }
}
