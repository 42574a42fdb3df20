import { misconfigured } from "@earmark/runtime";

export interface DemoAccount {
  readonly name: string;
  /** Deposits keep its balance near this. */
  readonly float: bigint;
}

export interface DemoLedger {
  readonly name: `demo${string}`;
  readonly decimals: number;
  /** The busiest first. */
  readonly accounts: readonly DemoAccount[];
  /** Ask for more than they have, well ahead of time, so that something always waits. */
  readonly hopefuls: readonly DemoAccount[];
  /** Suffers the chargebacks that raise alarms. */
  readonly disputed: DemoAccount;
  readonly requestsPerVersion: number;
  /** The share of requests that are payouts. */
  readonly payoutShare: number;
}

function group(role: string, float: bigint, names: string): DemoAccount[] {
  return names.split(" ").map((name) => ({ name: `${role}:${name}`, float }));
}

/** A marketplace that counts in cents. */
const MARKETPLACE: DemoLedger = {
  name: "demo",
  decimals: 2,
  accounts: [
    ...group("merchant", 1_800_000n, "bakery bookshop bike-repair florist record-store"),
    ...group("treasury", 60_000_000n, "operating"),
    ...group("wallet", 90_000n, "commuter student traveller gamer collector gift-card"),
    ...group("courier", 240_000n, "north harbour airport night-shift"),
    ...group("merchant", 700_000n, "ceramics tailor tea-house hardware cinema"),
    ...group("escrow", 9_000_000n, "auctions rentals tickets"),
    ...group("treasury", 25_000_000n, "refunds tax"),
  ],
  hopefuls: [
    ...group("payroll", 12_000_000n, "weekly contractors"),
    ...group("supplier", 3_000_000n, "packaging freight"),
  ],
  disputed: { name: "merchant:pop-up-stall", float: 150_000n },
  requestsPerVersion: 14,
  payoutShare: 0.08,
};

const COIN = 10n ** 18n;

/** An exchange whose coin has 18 decimals, so that its amounts outgrow a double. */
const EXCHANGE: DemoLedger = {
  name: "demo-exchange",
  decimals: 18,
  accounts: [
    ...group("hot-wallet", 900n * COIN, "primary secondary"),
    ...group("desk", 250n * COIN, "market-making arbitrage otc"),
    ...group("pool", 80n * COIN, "staking rewards"),
  ],
  hopefuls: group("bridge", 400n * COIN, "outbound"),
  disputed: { name: "desk:margin", float: 12n * COIN },
  requestsPerVersion: 4,
  payoutShare: 0.35,
};

export const DEMO_LEDGERS: readonly DemoLedger[] = [MARKETPLACE, EXCHANGE];

/** The demo mints money, and must never do so in a real ledger. */
export function requireDemoLedger(name: string): void {
  if (name.startsWith("demo")) return;
  misconfigured(`the demo leaves the ledger ${JSON.stringify(name)} alone`);
}

export const accountsOf = (ledger: DemoLedger): DemoAccount[] => [
  ...ledger.accounts,
  ...ledger.hopefuls,
  ledger.disputed,
];
