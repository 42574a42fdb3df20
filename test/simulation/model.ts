/*
 * The rules once more, as plainly as they can be put: lists, and a scan for every question. It takes
 * events in their JSON form and shares no code with the product, so that one mistake is not made twice.
 */

const BEFORE_EVERY_VERSION = Number.NEGATIVE_INFINITY;

/** The books of one partition, which share a clock. `facts` grows as events are folded. */
export class Model {
  readonly facts = [];
  now = 0;
  afterRefusal = "refuse";
  private approvals = 0;
  private readonly ledgers = new Map<string, Ledger>();

  nextApproval(): number {
    return this.approvals++;
  }

  /** Holds that have not ended, with the soonest to expire first. */
  expiring() {
    return [...this.ledgers.values()]
      .flatMap((ledger) => ledger.reservations.map((hold) => ({ ledger, hold })))
      .filter(({ hold }) => hold.expiresAt !== null)
      .sort((a, b) => a.hold.expiresAt - b.hold.expiresAt || a.hold.approval - b.hold.approval);
  }

  passTime(time: number): void {
    if (time <= this.now) return;
    this.now = time;
    for (;;) {
      const [first] = this.expiring();
      if (!first || first.hold.expiresAt > this.now) return;
      first.ledger.expire(first.hold);
    }
  }

  fold(event): void {
    const name = event.ledger ?? "main";
    const ledger = this.ledgers.get(name) ?? new Ledger(name, this);
    this.ledgers.set(name, ledger);
    if (event.type !== "batch") return ledger[event.type](event);
    for (const item of event.withdrawals) ledger.withdrawal({ ...item, version: event.version });
  }
}

class Ledger {
  reservations = [];
  private version = null;
  private sequence = 0;
  private waiting = [];
  private parked = [];
  private readonly balances = new Map();
  private readonly requests = new Map();
  private readonly settlementIds = new Set();
  /** By id, the outcome for a withdrawal that its release or its payment has overtaken. */
  private readonly foretold = new Map();

  constructor(
    private readonly name: string,
    private readonly model: Model,
  ) {}

  withdrawal({ id, version = null, holdMs = null, reservations, metadata = null }): void {
    const claims = new Map();
    for (const { account, amount } of reservations)
      claims.set(account, amount === "all" ? amount : (claims.get(account) ?? 0n) + BigInt(amount));
    const content = JSON.stringify([version, holdMs, [...claims].map(String).sort(), metadata]);
    const known = this.requests.get(id);
    if (known) {
      if (known.content !== content) this.note("rejection", { id, code: "id_conflict" });
      else if (known.sequence) this.decide({ id }, "AlreadyExecuted", [], known.sequence);
      return;
    }
    const request = { id, version, holdMs, claims, content, sequence: null };
    this.requests.set(id, request);
    if (this.foretold.has(id)) this.decide(request, this.foretold.get(id));
    else if (version !== null && this.version !== null && version < this.version)
      this.decide(request, "AlreadyExecuted");
    else this.judge(request);
  }

  settlement(event): void {
    const { id, version = null, previous = null } = event;
    if (version === null) {
      if (this.settlementIds.has(id)) return;
      this.settlementIds.add(id);
    } else if (this.version !== null && version <= this.version) return;
    else if (previous !== null && previous !== this.version) return void this.parked.push(event);
    this.apply(event);
    const next = this.parked.find((each) => each.previous === this.version);
    if (next) this.settlement(next);
  }

  release({ id }): void {
    if (!this.foretold.has(id)) this.foretold.set(id, "InsufficientBalance");
    const request = this.waiting.find((each) => each.id === id);
    if (request) {
      this.waiting = this.waiting.filter((each) => each !== request);
      this.decide(request, "InsufficientBalance");
    }
    this.clear((each) => each.id === id && each.expiresAt !== null);
    this.retry();
  }

  commit({ id }): void {
    for (const each of this.reservations) if (each.id === id) each.expiresAt = null;
  }

  inquiry({ account }): void {
    const [settled, reserved] = [this.settled(account), this.reserved(account)].map(String);
    this.note("balance", { account, settled, reserved });
  }

  expire(hold): void {
    this.note("expiry", { id: hold.id });
    this.clear((each) => each === hold);
    this.retry();
  }

  private apply({ id = null, version = null, changes = [], covers }): void {
    for (const { account, delta, balance } of changes)
      this.balances.set(account, BigInt(balance ?? this.settled(account) + BigInt(delta)));
    const { through = null, ids = [] } = covers ?? { through: version };
    this.clear(
      (each) => ids.includes(each.id) || (!each.isHold && through !== null && each.at <= through),
    );
    this.version = version ?? this.version;
    this.note("applied", { id, version });
    for (const id of ids) {
      this.foretold.set(id, "AlreadyExecuted");
      const paid = this.waiting.find((each) => each.id === id);
      if (paid) this.decide(paid, "AlreadyExecuted");
      this.waiting = this.waiting.filter((each) => each !== paid);
    }
    this.retry();
  }

  private retry(): void {
    const refused = [];
    for (const request of this.waiting.splice(0)) {
      const isDoomed =
        this.model.afterRefusal === "refuse" &&
        this.isDue(request) &&
        sharesAccount(request, refused);
      if (isDoomed) this.decide(request, "InsufficientBalance");
      if (isDoomed || this.judge(request) === "InsufficientBalance") refused.push(request);
    }
  }

  private judge(request): string | null {
    const fits = ([account, amount]): boolean =>
      !this.reservations.some(({ claims }) => claims.get(account) === "all") &&
      this.available(account) >= (amount === "all" ? 1n : amount);
    if (!sharesAccount(request, this.waiting) && [...request.claims].every(fits))
      return this.approve(request);
    if (this.isDue(request)) return this.decide(request, "InsufficientBalance");
    this.waiting.push(request);
    return null;
  }

  private approve(request): string {
    const { id, claims, version, holdMs } = request;
    const amounts = [...claims].map(([account, amount]) => [
      account,
      amount === "all" ? this.available(account) : amount,
    ]);
    this.reservations.push({
      id,
      claims,
      amounts: new Map(amounts),
      at: version ?? this.version ?? BEFORE_EVERY_VERSION,
      isHold: holdMs !== null,
      expiresAt: holdMs === null ? null : this.model.now + holdMs,
      approval: this.model.nextApproval(),
    });
    const reserved = amounts.map(([account, amount]) => ({ account, amount: String(amount) }));
    return this.decide(request, "SufficientBalance", reserved);
  }

  private decide(request, outcome: string, reserved = [], original = null): string {
    request.sequence = ++this.sequence;
    this.note("decision", { id: request.id, outcome, sequence: this.sequence, reserved, original });
    return outcome;
  }

  private isDue({ version }): boolean {
    return version === null || (this.version !== null && version <= this.version);
  }

  private clear(isCleared): void {
    this.reservations = this.reservations.filter((each) => !isCleared(each));
  }

  private settled(account: string): bigint {
    return this.balances.get(account) ?? 0n;
  }

  private reserved(account: string): bigint {
    return this.reservations.reduce((sum, { amounts }) => sum + (amounts.get(account) ?? 0n), 0n);
  }

  private available(account: string): bigint {
    return this.settled(account) - this.reserved(account);
  }

  private note(kind: string, fields: object): void {
    this.model.facts.push({ kind, ledger: this.name, ...fields });
  }
}

function sharesAccount(request, others): boolean {
  return others.some(({ claims }) => [...claims.keys()].some((key) => request.claims.has(key)));
}
