import {
  type PayoutResult,
  type Rail,
  type RailPause,
  type RailPayout,
  type RailStatus,
  type RailSubmission,
  RailThrottled,
} from "@earmark/dispatcher-core";
import type { Journals } from "@earmark/journal";
import { addGauge, type Environment, isTransient } from "@earmark/runtime";
import { addressFault, assetsOf, lower } from "../addresses.js";
import { Throttled } from "../node.js";
import { checkChain, EVM_DEFAULTS, type EvmRailOptions, type Hex } from "../options.js";
import { Driver } from "./driver.js";
import type { Closed, Order } from "./facts.js";
import { signerOf } from "./keys.js";
import { WalletRecord } from "./record.js";
import type { Wallet } from "./round.js";

const plain = (state: RailStatus["state"], reason: string | null = null): RailStatus => ({
  state,
  results: [],
  reason,
});

/**
 * Pays each payout with a transaction of its own, from one wallet. Taking a bundle and barring a key need
 * only the record. All work on the chain is done in `head`, so it stops when the dispatcher does.
 */
export class EvmRail implements Rail {
  readonly name: string;
  private readonly driver: Driver;
  private last: { round: Promise<void>; endedAt: number } | null = null;

  static async open(environment: Environment, journals: Journals, options: EvmRailOptions) {
    checkChain(options);
    const signer = signerOf(options);
    const address = lower(signer.address);
    const given = Object.entries(options).filter(([, value]) => value !== undefined);
    const { maxFee, maxGas, maxPending, stuckMs, firstNonce, timeoutMs, pollMs } = {
      ...EVM_DEFAULTS,
      ...(Object.fromEntries(given) as object),
    };
    const wallet: Wallet = {
      ...{ maxFee, maxGas, maxPending, stuckMs, firstNonce, timeoutMs, address, signer },
      chainId: options.chainId,
      assets: assetsOf(options),
      clock: environment.clock,
      logger: environment.logger.child({ service: "rail", wallet: address }),
    };
    const record = new WalletRecord(journals, wallet.chainId, address);
    await record.catchUp().catch((error: unknown) => {
      if (!isTransient(error)) throw error;
    });
    return new EvmRail(environment, wallet, record, pollMs, journals, options);
  }

  private constructor(
    { metrics }: Environment,
    private readonly wallet: Wallet,
    private readonly record: WalletRecord,
    private readonly pollMs: number,
    journals: Journals,
    options: EvmRailOptions,
  ) {
    this.name = `eip155:${wallet.chainId}:${wallet.address}`;
    this.driver = new Driver(wallet, record, journals, options);
    const open = "The wallet's nonces that have a transaction of ours, and are not final.";
    addGauge(metrics, "evm_open_transactions", open, () => record.state.attempts.size);
    const lost =
      "Payments that the chain shows and a restore has lost, which no payout has claimed.";
    addGauge(metrics, "evm_unclaimed_payments", lost, () => this.driver.unclaimed().length);
  }

  /** Every partition calls it, and they share a round. */
  async head(signal: AbortSignal): Promise<null> {
    const { clock } = this.wallet;
    if (!this.last || clock.monotonic() - this.last.endedAt >= this.pollMs) {
      const round = this.driver.round(signal).finally(() => {
        last.endedAt = clock.monotonic();
      });
      const last = { round, endedAt: Number.POSITIVE_INFINITY };
      this.last = last;
    }
    await this.last.round.catch((error: unknown) => {
      throw error instanceof Throttled ? new RailThrottled(error.retryAfterMs) : error;
    });
    return null;
  }

  pauses(): readonly RailPause[] {
    return this.driver.pauses;
  }

  async submit({ key, ledger, expiresAt, payouts }: RailSubmission): Promise<RailStatus> {
    const { record, wallet } = this;
    const orders = payouts
      .map((payout) => orderOf(payout, wallet.address))
      .sort((one, other) => one.wave - other.wave);
    await record.write(() =>
      record.state.knows(key) || wallet.clock.now() > expiresAt
        ? []
        : [{ type: "taken", key, ledger, orders }],
    );
    return record.state.knows(key) ? this.statusOf(key) : plain("refused", "it came too late");
  }

  async status(key: string): Promise<RailStatus> {
    await this.record.catchUp();
    return this.statusOf(key);
  }

  /** A bundle that was taken is guaranteed, so for that it is too late. */
  async cancel(key: string): Promise<RailStatus> {
    const { record } = this;
    await record.write(() => (record.state.knows(key) ? [] : [{ type: "barred", key }]));
    return this.statusOf(key);
  }

  private async statusOf(key: string): Promise<RailStatus> {
    const { bundles, closed, barred } = this.record.state;
    if (bundles.has(key)) return plain("guaranteed");
    const revision = closed.get(key);
    if (revision !== undefined) return statusIn(await this.record.closing(key, revision));
    // A payment that the record has lost may be one of this bundle's, whose payouts we never saw.
    return plain(barred.has(key) && this.driver.knowsEveryPayment ? "dead" : "absent");
  }
}

function orderOf(
  { id, wave, destination, amounts, sender, payload }: RailPayout,
  wallet: Hex,
): Order {
  const faultOf = (): string | null => {
    const fault = addressFault(destination);
    if (fault) return `its destination ${fault}`;
    if (BigInt(destination) === 0n) return "its destination is the zero address";
    if (lower(destination) === wallet) return "its destination is the wallet that pays";
    if (/^0x[0-9a-f]{40}$/i.test(sender) && lower(sender) !== wallet)
      return "its sender is not the wallet that pays";
    // With call data of their own, users could have the wallet do anything.
    return payload === "" || payload === "0x" ? null : "this rail takes no payload";
  };
  const legs = amounts.map(({ account, amount }) => ({ account, amount: String(amount) }));
  return { id, wave, destination, amounts: legs, fault: faultOf() };
}

/** A payout that is unclear is left out, and so the dispatcher calls a person. */
function statusIn({ payouts }: Closed): RailStatus {
  const all = (outcome: string) => payouts.filter((each) => each.outcome === outcome);
  if (all("cancelled").length === payouts.length) return plain("dead", payouts[0]?.reason);
  const results = payouts.flatMap(({ id, outcome, amounts, reason }): PayoutResult[] => {
    const paid = outcome === "paid";
    const debits = amounts.map(({ account, amount }) => ({ account, amount: BigInt(amount) }));
    return outcome === "unclear" ? [] : [{ id, paid, debits: paid ? debits : [], reason }];
  });
  return { state: "accumulated", results, reason: all("unclear")[0]?.reason ?? null };
}
