import type { Random } from "./random.js";

/** Blocks and transfers add to these, in any order. */
const ADDED_TO = ["a", "b"];
/** Only blocks touch it, so they may state its balance. */
const STATED = "c";
/** A row of a database: it comes by id, with a balance and a revision. */
const ROW = "d";
/** Only ever credited, so that holds are approved even where money is short. */
export const VAULT = "vault";
export const ACCOUNTS = [...ADDED_TO, STATED, ROW];

/** What really happened to the money, whatever the feed makes of it. It gives settlements in JSON form. */
export class TrueLedger {
  version: number | null = null;
  private made = 0;
  private row = { account: ROW, balance: "0", revision: 0 };
  /** The settlements that still hold, in order. */
  private settlements = [];
  /** Blocks that a reorganisation can still take back. */
  private recent = [];
  /** Transactions of blocks that were taken back, which a later one will carry. */
  private readonly orphaned = [];

  constructor(
    private readonly random: Random,
    /** Names a withdrawal to have paid. */
    private readonly paidId: () => string,
  ) {}

  balance(account: string): string {
    const changes = this.settlements.flatMap(({ changes }) => changes);
    const sum = changes
      .filter((change) => change.account === account)
      .reduce((sum, { delta, balance }) => Number(balance ?? sum + Number(delta)), 0);
    return String(sum);
  }

  /** Unless `isStrict`, it may leave out `covers`; and `previous` too, if `isInOrder`. */
  block(isStrict: boolean, isInOrder: boolean) {
    const { random } = this;
    const stated = random.chance(0.4)
      ? { account: STATED, balance: String(random.between(0, 150)) }
      : this.delta(STATED);
    const id = random.chance(0.3) ? `t${this.made++}` : undefined;
    const block = this.link(
      this.orphaned.pop() ?? { id, changes: [...this.deltas(), stated], covers: this.covers() },
    );
    if (!isStrict && isInOrder && random.chance(0.4)) block.previous = undefined;
    if (!isStrict && !block.id && random.chance(0.3)) block.covers = undefined;
    this.recent.push(block);
    return block;
  }

  transfer() {
    const covers = this.random.chance(0.5) ? { ids: [this.paidId()] } : undefined;
    return this.record({ id: `s${this.made++}`, changes: this.deltas(), covers });
  }

  /** One transfer, told by its id and again in a block. It is final. */
  twins() {
    const transfer = { type: "settlement", id: `s${this.made++}`, changes: this.deltas() };
    this.recent = [];
    return [transfer, this.link({ ...transfer, covers: {} })];
  }

  newRow() {
    const balance = String(this.random.between(0, 150));
    this.row = { account: ROW, balance, revision: this.row.revision + 1 };
    return this.record({ id: `s${this.made++}`, changes: [this.row] });
  }

  /** Gives the last block other amounts. Returns it as it was and as it is, if it was not final. */
  replaceTip() {
    const old = this.recent.pop();
    if (!old) return null;
    const { account, delta } = old.changes[0];
    const block = { ...old, changes: old.changes.with(0, { account, delta: `${delta}1` }) };
    this.settlements[this.settlements.indexOf(old)] = block;
    this.recent.push(block);
    return [old, block];
  }

  /** Takes the last blocks back, and returns them. */
  reorganise() {
    const undone = this.recent
      .splice(-this.random.between(1, 2))
      .filter(({ previous }) => previous);
    this.settlements = this.settlements.filter((each) => !undone.includes(each));
    this.orphaned.push(...undone.filter(({ id }) => id));
    this.version = undone[0]?.previous ?? this.version;
    return undone;
  }

  /** The balances stay, and versions count from the start again. Returns the blocks so far. */
  restartNumbering() {
    this.version = 0;
    return this.settlements.filter(({ version }) => version);
  }

  resync() {
    const { random } = this;
    const whole = random.chance(0.5);
    const balances = [...ADDED_TO, STATED, VAULT]
      .map((account) => ({ account, balance: this.balance(account) }))
      .filter(({ balance }) => !whole || balance !== "0");
    this.version ??= 0;
    this.recent = [];
    const covers = random.pick([undefined, {}, { ids: [this.paidId()] }]);
    const changes = [...balances, this.row];
    return { type: "resync", id: `r${this.made++}`, version: this.version, whole, changes, covers };
  }

  private link(content) {
    const previous = this.version ?? undefined;
    this.version = (previous ?? 0) + this.random.pick([1, 1, 1, 2]);
    return this.record({ ...content, version: this.version, previous });
  }

  private record(content) {
    const settlement = { type: "settlement", ...content };
    this.settlements.push(settlement);
    return settlement;
  }

  private covers() {
    return this.random.pick([{}, { through: this.version ?? 0 }, { ids: [this.paidId()] }]);
  }

  private deltas() {
    const accounts = ADDED_TO.filter(() => this.random.chance(0.7));
    return [...accounts.map((account) => this.delta(account)), { account: VAULT, delta: "40" }];
  }

  private delta(account: string) {
    return { account, delta: String(this.random.between(-30, 90) || 1) };
  }
}
