import type { Random } from "./random.js";
import { ACCOUNTS, type TrueLedger } from "./true-ledger.js";

/** Something to put on the settlements topic. */
export interface Delivery {
  readonly event: object;
  /** How it goes wrong on the way. */
  readonly mishap?: "spoilt" | "garbled" | "misrouted" | "cut short";
  /** It comes in parts, if it has several changes. Otherwise that is left to chance. */
  readonly isCut?: boolean;
  /** By what was delivered before it, it proves the feed wrong. */
  readonly isEvidence?: boolean;
  /** For an inquiry that follows all that the ledger has to tell: the true balance. */
  readonly truth?: string;
}

/**
 * What a follower makes of a true ledger. An honest one only delays and repeats, and tells of a
 * reorganisation by a resync. A faulty one commits each fault that can be seen.
 */
export class Feed {
  /** What has yet to be delivered in good form. */
  private owed = [];
  /** What may be repeated. */
  private told = [];
  /** Blocks from before a resync, which a faulty feed may bring up again. */
  private readonly strays = [];
  private hasErred = false;

  constructor(
    private readonly ledger: TrueLedger,
    private readonly random: Random,
    readonly isHonest: boolean,
    private readonly isStrict: boolean,
  ) {}

  next(): Delivery[] {
    const { random } = this;
    if (this.hasErred && random.chance(0.3)) return this.audit(this.resync());
    if (this.owed.length > 0 && random.chance(0.25)) return this.tell(this.owed.shift());
    if (!this.isHonest && random.chance(0.3)) {
      this.hasErred = true;
      return random
        .pick([
          ...[this.replace, this.spoil, this.spoil, this.misstate, this.misstate, this.stray],
          ...[this.replaceParts, this.reuseId],
        ])
        .call(this);
    }
    return random
      .pick([
        ...[this.block, this.block, this.block, this.block, this.transfer, this.rows, this.twins],
        ...[this.repeat, this.audit, this.resync],
      ])
      .call(this);
  }

  /** Delivers all that is owed, and asks for a balance. It must be true, or else in doubt. */
  audit(first: Delivery[] = [], accounts = [this.random.pick(ACCOUNTS)]): Delivery[] {
    const inquiries = accounts.map((account) => ({
      event: { type: "inquiry", account },
      truth: this.ledger.balance(account),
    }));
    return [...first, ...this.catchUp(), ...inquiries];
  }

  resync(): Delivery[] {
    const { ledger, random, isHonest } = this;
    const first = isHonest ? this.catchUp() : [];
    const undone = random.pick([
      () => [],
      () => ledger.reorganise(),
      () => ledger.reorganise(),
      () => ledger.restartNumbering(),
    ])();
    // The resync stands for whatever was never delivered.
    this.strays.push(...undone, ...this.owed.filter(({ version }) => version));
    this.owed = [];
    this.told = isHonest ? this.told.filter((each) => !undone.includes(each)) : [];
    this.hasErred = false;
    return [...first, ...this.tell(ledger.resync())];
  }

  private catchUp(): Delivery[] {
    return this.owed.splice(0).flatMap((event) => this.tell(event));
  }

  private tell(event): Delivery[] {
    this.told.push(event);
    return [{ event }];
  }

  /** Now, or after some that follow it. */
  private offer(event): Delivery[] {
    if (this.random.chance(0.8)) return this.tell(event);
    this.owed.push(event);
    return [];
  }

  private newBlock() {
    return this.ledger.block(this.isStrict, this.owed.length === 0);
  }

  private block(): Delivery[] {
    return this.offer(this.newBlock());
  }

  private transfer(): Delivery[] {
    return this.offer(this.ledger.transfer());
  }

  private rows(): Delivery[] {
    return [...this.offer(this.ledger.newRow()), ...this.offer(this.ledger.newRow())];
  }

  private twins(): Delivery[] {
    const forms = this.ledger.twins();
    if (this.random.chance(0.5)) forms.reverse();
    return forms.flatMap((form) => this.offer(form));
  }

  private repeat(): Delivery[] {
    const { told, random } = this;
    const some = random.chance(0.25) ? told : told.slice(-random.between(1, 6)).slice(0, 1);
    return some.map((event) => ({ event }));
  }

  /** A block is replaced, and the feed tells of the new one as if nothing had happened. */
  private replace(): Delivery[] {
    const [old, event] = this.ledger.replaceTip() ?? [];
    if (!old) return this.spoil();
    const isEvidence = this.told.includes(old);
    this.told = [...this.told.filter((each) => each !== old), event];
    this.owed = this.owed.filter((each) => each !== old);
    return [{ event, isEvidence }];
  }

  /** Both blocks come in parts, and perhaps not all of the first. */
  private replaceParts(): Delivery[] {
    this.newBlock();
    const [old, event] = this.ledger.replaceTip();
    const mishap = this.random.pick([undefined, "cut short"] as const);
    this.told.push(event);
    return [
      { event: old, mishap, isCut: true },
      { event, isCut: true },
    ];
  }

  private reuseId(): Delivery[] {
    const [transfer, block] = this.ledger.twins();
    const other = { event: { ...transfer, changes: [{ account: "a", delta: "500" }] } };
    return [...this.tell(block), other];
  }

  /** A settlement is lost, or rejected. It may come later in good form. */
  private spoil(): Delivery[] {
    const { random } = this;
    const event = random.chance(0.7) ? this.newBlock() : this.ledger.transfer();
    this.owed.push(event);
    const mishap = random.pick([
      "lost",
      "spoilt",
      "garbled",
      "misrouted",
      "cut short",
      "cut short",
    ]);
    return mishap === "lost" ? [] : [{ event, mishap }];
  }

  /** A settlement is told wrongly, in a form that is valid. */
  private misstate(): Delivery[] {
    const { random } = this;
    const event = this.newBlock();
    const { version, previous = 0 } = event;
    const taken = this.told.findLast((each) => each.id && !each.version)?.id;
    const slip = random.pick([
      { covers: undefined },
      { covers: undefined, changes: event.changes.slice(1) },
      { previous: undefined },
      { version: version + 1000 },
      { version: version + 1000, previous: version - 1 },
      { previous: Math.max(0, previous - 1) },
      { id: taken },
    ]);
    this.owed.push(event);
    return [{ event: { ...event, id: undefined, ...slip } }];
  }

  private stray(): Delivery[] {
    const event = this.strays.findLast(({ version }) => version <= this.ledger.version);
    return event ? [...this.catchUp(), { event, isCut: true }] : this.misstate();
  }
}
