import { type Books, type Draft, HOLD_PREFIX } from "./books.js";
import { around, between, chance, hex, pick } from "./dice.js";
import type { DemoAccount, DemoLedger } from "./scenery.js";

const CHANNELS = ["app", "web", "api", "terminal"];
const RELEASE_NOTES = ["order cancelled", "out of stock", "paid another way"];
const GIGA = 1_000_000_000n;
/** One client's bug in this many versions; the first comes during the warm-up. */
const REJECTION_EVERY = 75;

/** A stand-in for those who ask for money: mostly sensible, sometimes greedy, now and then buggy. */
export class Customers {
  /** What follows a request, by the version at which it is sent. At most 4 versions ahead. */
  private readonly later = new Map<number, Draft[]>();

  constructor(
    private readonly ledger: DemoLedger,
    private readonly books: Books,
    private readonly hasPayouts: () => boolean,
  ) {}

  /** What is sent while `version` is the settled one. */
  requests(version: number, now: number): Draft[] {
    const { requestsPerVersion, hopefuls } = this.ledger;
    const tide = 1 + 0.45 * Math.sin(version / 4) + 0.2 * Math.sin(version / 1.3);
    const drafts = Array.from({ length: Math.round(requestsPerVersion * tide) }, () =>
      this.request(version, now),
    );
    for (const [index, account] of hopefuls.entries()) {
      if ((version + index * 4) % 16 === 1) drafts.push(...this.hope(account, version, now));
    }
    if (version % REJECTION_EVERY === 9) drafts.push(...this.reuseAnId(version, now));
    drafts.unshift(...(this.later.get(version) ?? []));
    this.later.delete(version);
    return drafts;
  }

  private request(version: number, now: number): Draft {
    const account = pick(this.ledger.accounts);
    const draft = this.withdrawal(account, version, now);
    if (chance(0.05)) this.send(version + between(1, 2), draft);
    return draft;
  }

  private withdrawal({ name, float }: DemoAccount, version: number, now: number): Draft {
    const amount = around(float, 0.008, 0.16);
    if (this.hasPayouts() && chance(this.ledger.payoutShare)) return payout(name, amount, now);
    if (chance(0.2)) return this.hold(name, amount, version, now);
    if (chance(0.09)) return withdrawal(name, around(float, 1.1, 2.2), version, now);
    if (chance(0.004)) return withdrawal(name, "all", version, now);
    return withdrawal(name, amount, version + between(0, 3), now);
  }

  private hold(account: string, amount: bigint, version: number, now: number): Draft {
    const id = `${HOLD_PREFIX}${hex(8)}`;
    const isForgotten = chance(0.2);
    if (!isForgotten) {
      const release = { type: "release", id, note: pick(RELEASE_NOTES) };
      this.send(version + between(1, 4), chance(0.75) ? { type: "commit", id } : release);
    }
    const holdMs = isForgotten ? 1000 * between(2, 9) : 30_000;
    return { ...withdrawal(account, amount, null, now), id, holdMs };
  }

  /** More than there is, due well ahead; and something small that must queue behind it. */
  private hope({ name, float }: DemoAccount, version: number, now: number): Draft[] {
    const due = version + between(12, 15);
    const amount = this.books.settledOf(name) + around(float, 0.05, 0.5);
    const drafts = [withdrawal(name, amount, due, now)];
    if (chance(0.6)) drafts.push(withdrawal(name, around(float, 0.01, 0.05), due + 1, now));
    return drafts;
  }

  private reuseAnId(version: number, now: number): Draft[] {
    const { name, float } = pick(this.ledger.accounts);
    const first = withdrawal(name, float / 50n, version, now);
    return [first, { ...first, reservations: [{ account: name, amount: float / 5n }] }];
  }

  private send(version: number, draft: Draft): void {
    this.later.set(version, [...(this.later.get(version) ?? []), draft]);
  }
}

function withdrawal(
  account: string,
  amount: bigint | "all",
  version: number | null,
  createdAt: number,
): Draft {
  const metadata = { channel: pick(CHANNELS), order: `#${between(100_000, 999_999)}` };
  const reservations = [{ account, amount }];
  return { type: "withdrawal", id: `wd-${hex(8)}`, version, reservations, metadata, createdAt };
}

function payout(account: string, amount: bigint, now: number): Draft {
  return {
    ...withdrawal(account, amount, null, now),
    id: `payout-${hex(8)}`,
    payout: {
      // No real rail would take it for an address.
      destination: `demo:${hex(16)}`,
      sender: account,
      feeRate: around(GIGA, 1, 30),
      gasLimit: 21_000,
    },
  };
}
