/** Whose account something is held on. */
export interface Holder {
  readonly ledger: string;
  /** The name of the token that asked for it, if one did. */
  readonly token: string | null;
}

/**
 * Divides a limit among ledgers. One that is alone may hold all of it. As much again is kept for the
 * others, and a holder may take more only while it has less than is left of the two together. So
 * whoever has least is the last to be refused, and nothing needs to be taken back.
 *
 * What a holder has is the mean of its ledger's and its token's, so that neither many ledgers nor
 * many tokens get round it: either way, they stop at four thirds of the limit.
 */
export class Shares {
  total = 0;
  private readonly byLedger = new Map<string, number>();
  private readonly byToken = new Map<string, number>();

  admits(holder: Holder, limit: number, amount = 1): boolean {
    if (this.total + amount <= limit) return true;
    const held = (this.ofLedger(holder) + this.ofToken(holder)) / 2;
    return held + amount - 1 < 2 * limit - (this.total + amount - 1);
  }

  /** A negative amount gives back. */
  add({ ledger, token }: Holder, amount = 1): void {
    this.total += amount;
    addTo(this.byLedger, ledger, amount);
    if (token !== null) addTo(this.byToken, token, amount);
  }

  ofLedger({ ledger }: Holder): number {
    return this.byLedger.get(ledger) ?? 0;
  }

  /** Without a token, a ledger stands for itself. */
  ofToken(holder: Holder): number {
    return holder.token === null ? this.ofLedger(holder) : (this.byToken.get(holder.token) ?? 0);
  }
}

function addTo(counts: Map<string, number>, key: string, amount: number): void {
  const count = (counts.get(key) ?? 0) + amount;
  if (count === 0) counts.delete(key);
  else counts.set(key, count);
}
