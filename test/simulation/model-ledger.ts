import { FeedModel } from "./model-feed.js";
import { LimitsModel, least } from "./model-limits.js";

const NEVER = Number.POSITIVE_INFINITY;
const BEFORE_EVERY_VERSION = Number.NEGATIVE_INFINITY;
const RESERVED = ["reserved", "live", "committed"];
const TOLD_AS = { reserved: "live", aborted: "released", refused: null };
const ALREADY_EXECUTED = ["duplicate", "version_settled", "covered"];

/** One ledger of the model: its balances, and every request that it has ever had. */
export class LedgerModel {
  readonly feed: FeedModel;
  private readonly limits: LimitsModel;
  private sequence = 0;
  private readonly balances = new Map();
  private readonly revisions = new Map();
  /** By id. Each has a `state`, and what it reserves or asks for in `claims`. */
  private readonly requests = new Map();
  /** In order of arrival: at least those that wait or are reserved. */
  private open = [];
  /** By id, the reason for a withdrawal that its release or its payment has overtaken. */
  private readonly foretold = new Map();

  constructor(
    private readonly name: string,
    private readonly model,
  ) {
    this.feed = new FeedModel(this, model);
    this.limits = new LimitsModel(this, model);
  }

  withdrawal({ id, version = null, holdMs = null, priority = 0, reservations, ...event }): void {
    const { waitMs, payout, metadata } = event;
    const claims = claimsOf(reservations);
    const floors = claimsOf(
      reservations.map((each) => ({ ...each, amount: each.atLeast ?? each.amount })),
    );
    const amounts = [claims, floors].map(sorted);
    const content = JSON.stringify([version, holdMs, waitMs, payout, metadata, priority, amounts]);
    const known = this.requests.get(id);
    if (known && known.content !== content) return this.reject(id, "id_conflict");
    if (known?.state === "waiting") return;
    if (known) {
      const state = known.state in TOLD_AS ? TOLD_AS[known.state] : known.state;
      return void this.announce(id, "duplicate", { original: known.sequence, state });
    }
    if (this.feed.isHalted) return this.reject(id, "ledger_in_doubt");

    const { now: since } = this.model;
    const request = {
      id,
      version,
      holdMs,
      waitMs,
      payout,
      priority,
      claims,
      floors,
      content,
      since,
    };
    if (this.foretold.has(id)) this.refuse(request, this.foretold.get(id));
    else if (version !== null && version < (this.feed.version ?? BEFORE_EVERY_VERSION))
      this.refuse(request, "version_settled");
    else if (!this.refuseForLimit(request))
      this.judge(
        request,
        this.inState("waiting").filter((each) => each.priority >= priority),
      );
    if (RESERVED.includes(request.state) && sharesAccount(claims, this.inState("waiting")))
      this.model.reached.add("priority passes the waiting");
    if (request.state === "waiting" && waitMs === 0) this.refuse(request, "wait_expired");
    this.requests.set(id, request);
    this.open = [...this.inState("waiting", ...RESERVED), request];
  }

  limit(event): void {
    if (this.limits.take(event)) this.retry();
  }

  release(event): void {
    this.free(event, ["live"], "released");
  }

  void(event): void {
    this.free(event, ["reserved"], "voided");
  }

  abort(event): void {
    this.free(event, ["live", "committed"], "aborted");
  }

  commit(event): void {
    const hold = this.requests.get(event.id);
    if (hold?.payout && !event.payout) return this.answer(event, "refused");
    if (hold?.state === "committed") return this.answer(event, "repeat");
    if (hold?.state !== "live") return this.answer(event, "refused");
    if (this.feed.isHalted) return this.answer(event, "refused", "commit in doubt");
    const accounts = [...hold.claims.keys()];
    if (accounts.some((account) => this.limits.isFrozen(account)))
      return this.answer(event, "refused", "commit while frozen");
    if (accounts.some((account) => this.available(account) + this.limits.honoured(account) < 0n))
      return this.answer(event, "refused", "commit without funds");
    if (accounts.some((account) => this.funds(account) < 0n))
      this.model.reached.add("commit on an overdraft since lowered");
    hold.state = "committed";
    this.answer(event, "done");
  }

  amend(event): void {
    const { id, amendmentId, holdMs, reservations } = event;
    const hold = this.requests.get(id);
    const claims = reservations && claimsOf(reservations);
    const content = JSON.stringify([holdMs, claims && sorted(claims)]);
    const known = hold?.amendments?.get(amendmentId);
    if (known && known.content !== content) return this.reject(id, "id_conflict");
    if (known) return this.answer(event, known.isMade ? "repeat" : "refused");
    if (hold?.state !== "live" || hold.payout) return this.answer(event, "refused");

    const raises = new Map(
      [...(claims ?? [])]
        .map(([account, amount]) => [account, amount - (hold.claims.get(account) ?? 0n)])
        .filter(([, amount]) => amount > 0n),
    );
    if (raises.size > 0 && this.feed.isHalted)
      return this.answer(event, "refused", "raise in doubt");
    const isAllowed = !this.breach(raises, hold);
    const isMade = isAllowed && this.fits(raises, this.inState("waiting"), hold);
    hold.amendments.set(amendmentId, { content, isMade });
    if (!isAllowed) return this.answer(event, "refused", "raise beyond a limit");
    if (!isMade) return this.answer(event, "refused", "raise without funds");
    if (claims) this.giveBack(hold, claims);
    for (const [account, amount] of raises)
      this.limits.draw(hold, account, amount, !hold.claims.has(account));
    if (claims) Object.assign(hold, { claims, locks: [] });
    if (holdMs) hold.expiresAt = this.model.now + holdMs;
    this.answer(event, "done");
    this.retry();
  }

  return({ id, amounts }): void {
    const request = this.requests.get(id);
    const credits = claimsOf(amounts);
    const content = String(sorted(credits));
    const end = (rule: string, code?: string): void => {
      this.model.reached.add(`return ${rule}`);
      if (code) this.reject(id, code);
      else this.note("return", { id, status: rule });
    };
    if (!request?.cost)
      return end(request?.state === "live" ? "too early" : "of what was not paid", "not_paid");
    if (request.returned === content) return end("duplicate");
    if (request.returned !== undefined) return end("with other amounts", "id_conflict");
    if ([...credits].some(([account, amount]) => amount > (request.cost.get(account) ?? 0n)))
      return end("too large", "return_too_large");
    request.returned = content;
    end("applied");
    for (const [account, amount] of credits) {
      this.balances.set(account, this.settled(account) + amount);
      if (this.settled(account) < -this.limits.overdraft(account))
        this.note("overdrawn", { account });
    }
    this.retry();
  }

  inquiry({ account }): void {
    const [settled, reserved] = [this.settled(account), this.reserved(account)].map(String);
    const spendable = String(this.limits.allowed(account, this.funds(account)));
    this.note("balance", { account, settled, reserved, spendable });
  }

  deadlines(): number[] {
    return [
      ...this.expiring().map(({ expiresAt }) => expiresAt),
      ...this.inState("waiting").map((request) => this.givesUpAt(request)),
      ...this.feed.deadlines(),
      ...this.limits.deadlines(),
    ].filter(Number.isFinite);
  }

  /** `news` is what a scheduler's start has left to be heeded. */
  passTime(news): void {
    const { now } = this.model;
    this.feed.watch(news);
    const hasLapsed = this.limits.lapse();
    const tired = this.inState("waiting").filter((request) => this.givesUpAt(request) <= now);
    for (const request of tired.sort((a, b) => this.givesUpAt(a) - this.givesUpAt(b))) {
      this.model.reached.add(request.waitMs ? "waitMs" : "maxWaitMs");
      this.refuse(request, "wait_expired");
    }
    if (tired.length > 0 || hasLapsed) this.retry();
    for (let [hold] = this.expiring(); hold?.expiresAt <= now; [hold] = this.expiring()) {
      hold.state = "expired";
      this.giveBack(hold);
      this.answer({ type: "expire", id: hold.id }, "done");
      this.retry();
    }
    if (news) this.feed.review();
  }

  /** What a settlement or a resync does to money. The feed has decided that it applies. */
  apply({ type, id = null, version = null, whole, changes, covers }): void {
    const isResync = type === "resync";
    const changed = new Set<string>();
    const before = new Map(this.balances);
    const costOf = ([account, held]) => {
      const taken = (before.get(account) ?? 0n) - this.settled(account);
      return [account, isResync ? held : least(held, taken)];
    };
    if (whole) for (const each of [this.balances, this.revisions]) each.clear();
    for (const { account, delta, balance, revision } of changes) {
      if (isResync) this.revisions.delete(account);
      if (revision <= this.revisions.get(account)) this.model.reached.add("old revision");
      else {
        this.balances.set(account, BigInt(balance ?? this.settled(account) + BigInt(delta)));
        changed.add(account);
        if (revision !== undefined) this.revisions.set(account, revision);
      }
    }
    this.note("applied", { id, version });
    for (const account of changed)
      if (this.settled(account) < -this.limits.overdraft(account))
        this.note("overdrawn", { account });

    const { through = null, ids = [] } = covers ?? { through: isResync ? null : version };
    for (const { id, account, amount } of covers?.amounts ?? [])
      this.payPart(id, account, BigInt(amount));
    for (const paid of ids) {
      const request = this.requests.get(paid);
      if (!request) this.foretold.set(paid, "covered");
      else if (request.state === "waiting") this.refuse(request, "covered");
      else if (RESERVED.includes(request.state)) {
        request.state = "settled";
        if (request.payout) request.cost = new Map([...request.claims].map(costOf));
      }
    }
    for (const request of this.inState("reserved")) {
      if (through === null || through < request.countsAt) continue;
      if (request.isRenumbered) this.model.reached.add("through spares the renumbered");
      else if (request.version === null && this.model.settings.failClosed)
        this.model.reached.add("through spares the unnumbered");
      else request.state = "settled";
    }
    if (isResync) for (const request of this.open) request.isRenumbered = true;
  }

  /** Nobody could commit a payout while the ledger was halted, so that time does not count. */
  resume(haltedMs: number): void {
    for (const hold of this.inState("live").filter(({ payout }) => payout)) {
      this.model.reached.add("payout outlasts a halt");
      hold.expiresAt += haltedMs;
    }
  }

  retry(): void {
    if (this.feed.isHalted) return;
    const [ahead, refused] = [[], []];
    for (const request of this.inState("waiting").sort((a, b) => b.priority - a.priority)) {
      const isItsTurn = this.isDue(request) || this.fits(request.floors, ahead);
      if (isItsTurn && this.refuseForLimit(request)) {
        this.model.reached.add("limit refuses one that waited");
        continue;
      }
      const isDoomed =
        this.model.settings.afterRefusal === "refuse" &&
        this.isDue(request) &&
        sharesAccount(request.claims, refused);
      if (isDoomed) this.refuse(request, "balance");
      else this.judge(request, ahead);
      if (request.state === "waiting") ahead.push(request);
      if (request.state === "refused") refused.push(request);
    }
  }

  reject(id: string | null, code: string): void {
    this.note("rejection", { id, code });
  }

  note(kind: string, fields: object): void {
    this.model.facts.push({ kind, ledger: this.name, ...fields });
  }

  private free(event, from: string[], to: string): void {
    const { id, type } = event;
    const request = this.requests.get(id);
    if (!request) {
      if (!this.foretold.has(id)) this.foretold.set(id, "released");
      return this.answer(event, "refused", `${type} overtakes`);
    }
    if (request.state === to) return this.answer(event, "repeat");
    if (request.state === "waiting") this.refuse(request, "released");
    else if (!from.includes(request.state) || (type === "abort" && request.payout && !event.payout))
      return this.answer(event, "refused");
    else {
      request.state = to;
      this.giveBack(request);
    }
    this.answer(event, "done");
    this.retry();
  }

  private payPart(id: string, account: string, amount: bigint): void {
    const request = this.requests.get(id);
    if (!request) this.foretold.set(id, "covered");
    else if (request.state === "waiting") this.refuse(request, "covered");
    if (!RESERVED.includes(request?.state) || !request.claims.has(account)) return;
    const rest = request.claims.get(account) - amount;
    if (rest > 0n) request.claims.set(account, rest);
    else request.claims.delete(account);
    request.locks = request.locks.filter((each) => request.claims.has(each));
    if (request.claims.size === 0) request.state = "settled";
    else this.model.reached.add("paid in part");
  }

  /** All that it holds beyond `kept`. */
  private giveBack(request, kept = new Map()): void {
    for (const [account, amount] of request.claims)
      if (amount > (kept.get(account) ?? 0n))
        this.limits.giveBack(request, account, amount - (kept.get(account) ?? 0n));
  }

  private breach(claims, hold = null) {
    const found = [...claims].map(([account, amount]) => {
      const all = this.available(account) > 0n ? this.available(account) : 1n;
      return this.limits.breach(
        account,
        amount === "all" ? all : amount,
        hold?.claims.get(account),
      );
    });
    return found.find(Boolean);
  }

  /** Says whether it did. */
  private refuseForLimit(request): boolean {
    const { reason, limit } = this.breach(request.floors) ?? {};
    if (reason) this.refuse(request, reason, { limit });
    return reason !== undefined;
  }

  private judge(request, ahead): void {
    if (this.fits(request.floors, ahead)) this.approve(request);
    else if (this.isDue(request)) this.refuse(request, "balance");
    else request.state = "waiting";
  }

  private fits(claims, ahead, own = null): boolean {
    const others = this.inState(...RESERVED).filter((each) => each !== own);
    const fits = ([account, amount]): boolean =>
      !others.some(({ locks }) => locks.includes(account)) &&
      (amount === "all" ? this.available(account) > 0n : this.funds(account) >= amount);
    return !sharesAccount(claims, ahead) && [...claims].every(fits);
  }

  private approve(request): void {
    const { id, claims, version, holdMs, payout } = request;
    const locks = [...claims.keys()].filter((account) => claims.get(account) === "all");
    for (const account of locks) claims.set(account, this.available(account));
    for (const [account, asked] of claims) {
      const amount = this.limits.allowed(account, least(asked, this.funds(account)));
      if (amount < asked) this.model.reached.add("approved in part");
      if (amount > this.available(account)) this.model.reached.add("approved on credit");
      claims.set(account, amount);
      this.limits.draw(request, account, amount, true);
    }
    const reserved = [...claims].map(([account, amount]) => ({ account, amount: String(amount) }));
    Object.assign(request, {
      state: holdMs || payout ? "live" : "reserved",
      locks,
      countsAt: version ?? this.feed.version ?? BEFORE_EVERY_VERSION,
      expiresAt: this.model.now + (holdMs ?? NEVER),
      amendments: new Map(),
      sequence: this.announce(id, null, { reserved }),
    });
  }

  private refuse(request, reason: string, more = {}): void {
    request.state = "refused";
    request.sequence = this.announce(request.id, reason, more);
  }

  /** Returns its sequence. */
  private announce(id: string, reason: string | null, more = {}): number {
    const refusal = ALREADY_EXECUTED.includes(reason) ? "AlreadyExecuted" : "InsufficientBalance";
    const outcome = reason === null ? "SufficientBalance" : refusal;
    const sequence = ++this.sequence;
    const fields = {
      id,
      outcome,
      reason,
      sequence,
      reserved: [],
      original: null,
      state: null,
      limit: null,
    };
    this.note("decision", { ...fields, ...more });
    this.model.reached.add(more.state ? `repeat of what is ${more.state}` : (reason ?? "approved"));
    return sequence;
  }

  private answer({ type, id }, result: string, rule = `${type} ${result}`): void {
    const state = this.requests.get(id)?.state ?? "unknown";
    this.note("hold", { id, action: type, result, state });
    this.model.reached.add(rule);
  }

  /** The holds whose time runs, with the soonest to expire first. */
  private expiring() {
    return this.inState("live")
      .filter(({ payout, expiresAt }) => expiresAt !== NEVER && !(payout && this.feed.isHalted))
      .sort((a, b) => a.expiresAt - b.expiresAt || a.sequence - b.sequence);
  }

  private givesUpAt({ since, waitMs }): number {
    return since + (waitMs ?? (this.model.settings.maxWaitMs || NEVER));
  }

  private isDue({ version }): boolean {
    return version === null || version <= (this.feed.version ?? BEFORE_EVERY_VERSION);
  }

  private inState(...states: string[]) {
    return this.open.filter(({ state }) => states.includes(state));
  }

  private settled(account: string): bigint {
    return this.balances.get(account) ?? 0n;
  }

  private reserved(account: string): bigint {
    const amounts = this.inState(...RESERVED).map(({ claims }) => claims.get(account) ?? 0n);
    return amounts.reduce((sum, amount) => sum + amount, 0n);
  }

  private available(account: string): bigint {
    return this.settled(account) - this.reserved(account);
  }

  private funds(account: string): bigint {
    return this.available(account) + this.limits.overdraft(account);
  }
}

function claimsOf(reservations): Map<string, bigint | "all"> {
  const claims = new Map();
  for (const { account, amount } of reservations.filter(({ amount }) => amount !== "0"))
    claims.set(account, amount === "all" ? amount : (claims.get(account) ?? 0n) + BigInt(amount));
  return claims;
}

const sorted = (claims): string[] => [...claims].map(String).sort();

function sharesAccount(claims, others): boolean {
  return others.some((other) => [...claims.keys()].some((account) => other.claims.has(account)));
}
