const NEVER = Number.POSITIVE_INFINITY;
const TERMS = ["overdraft", "caps", "frozen"];

const sum = (amounts: bigint[]): bigint => amounts.reduce((a, b) => a + b, 0n);
export const least = (...amounts: bigint[]): bigint => amounts.sort((a, b) => Number(a - b))[0];
const orZero = (amount: bigint): bigint => (amount < 0n ? 0n : amount);

/** One ledger's limits: every one that was ever set, and all that was ever approved. */
export class LimitsModel {
  /** In order. Each has the terms that it `names`, and when it `endsAt`. */
  private readonly limits = [];
  /** Approvals and raises, in order. Each has what is `left` of it, and the `windows` that it counts in. */
  private readonly draws = [];

  constructor(
    private readonly ledger,
    private readonly model,
  ) {}

  /** Says whether it applied. */
  take(event): boolean {
    const { id, account = null, forMs, clear = [] } = event;
    const content = JSON.stringify(event);
    const known = this.limits.find((each) => each.id === id);
    if (known?.content === content) this.note(known, "duplicate");
    else if (known) this.ledger.reject(id, "id_conflict");
    if (known) return false;
    const names = TERMS.filter((name) => name in event || clear.includes(name));
    const limit = { ...event, account, content, names, endsAt: this.model.now + (forMs ?? NEVER) };
    this.limits.push(limit);
    this.note(limit, "applied");
    return true;
  }

  deadlines(): number[] {
    return this.running().map(({ endsAt }) => endsAt);
  }

  /** Says whether any did. */
  lapse(): boolean {
    const due = this.running().filter(({ endsAt }) => endsAt <= this.model.now);
    for (const limit of due.sort((a, b) => a.endsAt - b.endsAt)) {
      limit.hasLapsed = true;
      this.note(limit, "lapsed");
    }
    return due.length > 0;
  }

  overdraft(account: string): bigint {
    return BigInt(this.setter(account, "overdraft")?.overdraft ?? 0);
  }

  /** For the final check: that of the account's last approval, if it was more. */
  honoured(account: string): bigint {
    const then = this.draws.findLast((draw) => draw.account === account)?.overdraft ?? 0n;
    return then > this.overdraft(account) ? then : this.overdraft(account);
  }

  isFrozen(account: string): boolean {
    return this.setter(account, "frozen")?.frozen === true;
  }

  /** What forbids `wanted` more for a request that has `held` there already, if anything. */
  breach(account: string, wanted: bigint, held = 0n) {
    if (this.isFrozen(account)) {
      const { id } = this.setter(account, "frozen");
      return { reason: "account_frozen", limit: { kind: "frozen", id, left: "0", freeAt: null } };
    }
    const { now, setByMs } = this.model;
    const broken = this.caps(account, held)
      .filter((cap) => cap.leftAt(now) < cap.need(wanted))
      .map(({ kind, id, leftAt, need, ends }) => {
        const freeAt = ends.find((end) => end > now && leftAt(end) >= need(wanted)) ?? NEVER;
        return { kind, id, left: String(orZero(leftAt(now))), freeAt };
      });
    if (broken.length === 0) return null;
    const [last] = broken.sort((a, b) => (a.freeAt === b.freeAt ? 0 : b.freeAt - a.freeAt));
    this.model.reached.add(`cap on the ${last.kind}`);
    const freeAt = last.freeAt === NEVER ? null : new Date(last.freeAt + setByMs).toISOString();
    return { reason: "cap_exceeded", limit: { ...last, freeAt } };
  }

  /** The most of `amount` that the terms allow a new withdrawal. */
  allowed(account: string, amount: bigint): bigint {
    if (amount < 1n || this.breach(account, 1n)) return 0n;
    const caps = this.caps(account, 0n).filter(({ kind }) => kind !== "count");
    return least(amount, ...caps.map(({ leftAt }) => leftAt(this.model.now)));
  }

  draw(request, account: string, amount: bigint, isNew: boolean): void {
    const windows = [account, null]
      .flatMap((scope) => this.standing(scope, "caps"))
      .flatMap(({ caps = [] }) => caps.map(({ windowMs }) => windowMs));
    const [at, overdraft] = [this.model.now, this.overdraft(account)];
    this.draws.push({ request, account, at, left: amount, isNew, windows, overdraft });
  }

  giveBack(request, account: string, amount: bigint): void {
    let owed = amount;
    for (const draw of this.draws.toReversed()) {
      if (draw.request !== request || draw.account !== account) continue;
      const part = least(owed, draw.left);
      if (part > 0n && draw.windows.some(Boolean)) this.model.reached.add("share given back");
      draw.left -= part;
      owed -= part;
    }
  }

  /** Each measure of each cap in force. `ends` are the times at which more of it is free. */
  private caps(account: string, held: bigint) {
    const { id, caps = [] } = this.setter(account, "caps") ?? {};
    return caps.flatMap(({ amount, count, windowMs }) => {
      const need = (wanted: bigint): bigint => wanted;
      if (!windowMs)
        return { kind: "single", id, need, ends: [], leftAt: () => BigInt(amount) - held };
      const own = this.draws.filter(
        (draw) => draw.account === account && draw.windows.includes(windowMs),
      );
      const slot = ({ at }): number => Math.floor(at / Math.ceil(windowMs / 100));
      const ends = own.map(
        (draw) => own.findLast((each) => slot(each) === slot(draw)).at + windowMs,
      );
      const measure = (kind: string, size, used, need) => {
        const leftAt = (time: number): bigint =>
          BigInt(size) - sum(own.filter((_, index) => ends[index] > time).map(used));
        return size === undefined ? [] : [{ kind, id, need, ends, leftAt }];
      };
      const counted = ({ isNew, left }): bigint => (isNew && left > 0n ? 1n : 0n);
      return [
        ...measure("amount", amount, ({ left }) => left, need),
        ...(held > 0n ? [] : measure("count", count, counted, () => 1n)),
      ];
    });
  }

  /** The limit whose term holds for an account: its own last, or else the ledger's. */
  private setter(account: string, name: string) {
    const [own, fallback] = [account, null].map((scope) => this.standing(scope, name).at(-1));
    return [own, fallback].find((limit) => limit && name in limit);
  }

  /** The limits whose word on a term holds, or will hold again. */
  private standing(scope: string | null, name: string) {
    const all = this.limits.filter((each) => each.account === scope && each.names.includes(name));
    return all.filter(
      (limit, index) =>
        !limit.hasLapsed && !all.slice(index + 1).some(({ endsAt }) => endsAt >= limit.endsAt),
    );
  }

  private running() {
    return this.limits.filter(
      (limit) =>
        limit.forMs &&
        limit.names.some((name) => this.standing(limit.account, name).includes(limit)),
    );
  }

  private note({ id, account }, status: string): void {
    this.ledger.note("limit", { id, status });
    this.model.reached
      .add(`limit ${status}`)
      .add(account ? "limit of an account" : "limit by default");
  }
}
