import { join } from "node:path";
import { fits, present } from "@earmark/core";
import { wholeText } from "@earmark/sqlite";
import { ledgerKeyIn } from "../keys.js";
import { ModelFile } from "./embedded-file.js";
import { isBreach, type LimitNotes, TALLIES_NOTE, TERMS_NOTE, termsOf } from "./limits.js";
import {
  type Changes,
  type EndedCharge,
  type Figures,
  type KnownId,
  type PendingCharge,
  type Place,
  type Recalled,
  type Recorded,
  type Shard,
  stored,
  type Verdict,
  type Wanted,
} from "./port.js";

export function openEmbeddedModel(dataDir: string) {
  const file = new ModelFile(join(dataDir, "precheck.db"));
  return {
    shard: (log: string, partition: number): Promise<Shard> =>
      file.run("write", () => {
        const { database } = file;
        database.run("INSERT OR IGNORE INTO shards (log, partition) VALUES (?, ?)", log, partition);
        const sql = "SELECT shard FROM shards WHERE log = ? AND partition = ?";
        return new EmbeddedShard(file, present(database.value<number>(sql, log, partition)));
      }),
    /** Changes whenever another process has written. */
    foreignWrites: () => file.run("read", () => file.database.dataVersion),
    close: async () => file.close(),
  };
}

interface Account {
  settled: bigint;
  reserved: bigint;
  pending: bigint;
  /** How many make up `pending`. */
  charges: number;
  waiting: number;
  entire: boolean;
}

type AccountRow = Record<"settled" | "reserved" | "pending", string> &
  Record<"charges" | "waiting" | "entire", number>;
type ShardRow = { place: string | null } & Record<
  "revision" | "stamp" | "has_queues" | "has_limits",
  number
>;
type ChargeRow = Record<keyof EndedCharge, string>;
const CHARGE = `${wholeText("id")}, ${wholeText("account")}, amount, digest`;

const availableOf = ({ settled, reserved, pending }: Account): bigint =>
  settled - reserved - pending;

class EmbeddedShard implements Shard {
  /** The accounts that the write under way has read, saved when it ends. */
  private readonly changing = new Map<string, Account>();

  constructor(
    private readonly file: ModelFile,
    private readonly shard: number,
  ) {}

  place(): Promise<Place | null> {
    return this.file.run("read", () => JSON.parse(this.head().place ?? "null"));
  }

  recall({ notes, ids }: Wanted): Promise<Recalled> {
    return this.file.run("read", () => {
      const recalled: Recalled = { place: this.head().place, notes: new Map(), ids: new Map() };
      for (const key of notes) {
        const note = this.note(key);
        if (note) recalled.notes.set(key, note);
      }
      for (const id of ids) for (const known of this.known(id)) recalled.ids.set(id, known);
      return recalled;
    });
  }

  apply(from: Place | null, to: Place, changes: Changes): Promise<EndedCharge[] | null> {
    return this.write(() => {
      if (this.head().place !== stored(from)) return null;
      this.moveTo(to);
      for (const [key, { settled, reserved, waiting, entire }] of changes.accounts) {
        const account = this.change(key);
        account.settled += settled;
        account.reserved += reserved;
        account.waiting += waiting;
        account.entire = entire ?? account.entire;
      }
      for (const [ledger, isHalted] of changes.halted) {
        if (isHalted) this.run("INSERT OR IGNORE INTO halted VALUES (?, ?)", ledger);
        else this.run("DELETE FROM halted WHERE shard = ? AND ledger = ?", ledger);
      }
      for (const [key, note] of changes.notes) {
        if (note) this.run("INSERT OR REPLACE INTO notes VALUES (?, ?, ?)", key, note);
        else this.run("DELETE FROM notes WHERE shard = ? AND key = ?", key);
      }
      return this.applyIds(changes, to).map((row) => ({ ...row, amount: BigInt(row.amount) }));
    });
  }

  figures(accounts: readonly string[]): Promise<Figures[]> {
    return this.file.run("read", () => this.figuresOf(accounts));
  }

  halted(): ReturnType<Shard["halted"]> {
    const sql = `SELECT ${wholeText("ledger")} FROM halted WHERE shard = ?`;
    return this.file.run("read", () => ({
      ledgers: this.all<{ ledger: string }>(sql).map(({ ledger }) => ledger),
      position: this.head().revision,
    }));
  }

  record(
    charges: readonly PendingCharge[],
    leastPosition: number,
    _flush: boolean,
    now: number,
  ): Promise<Recorded | null> {
    return this.write(() => {
      const head = this.head();
      if (head.revision < leastPosition) return null;
      const keys = [...new Set(charges.map(({ account }) => account))];
      const blocks = new Map(keys.map((key) => [key, this.blockOf(key, this.read(key), head)]));
      const verdicts = charges.map((charge) => ({
        verdict: this.recordOne(charge, blocks.get(charge.account) ?? null, head, now),
        available: availableOf(this.read(charge.account)),
      }));
      return { verdicts, figures: this.figuresOf(keys) };
    });
  }

  abandon(ids: readonly string[]): Promise<string[]> {
    return this.write(() => {
      for (const id of ids) {
        this.run("UPDATE charges SET attempts = attempts - 1 WHERE shard = ? AND id = ?", id);
        this.dropCharges("id = ? AND attempts <= 0", id);
      }
      return [...this.changing.keys()];
    });
  }

  stamp(): Promise<number> {
    return this.file.run("read", () => this.head().stamp);
  }

  lapse(throughStamp: number): Promise<string[]> {
    return this.write(() => {
      this.dropCharges("stamp <= ?", throughStamp);
      return [...this.changing.keys()];
    });
  }

  reset(at?: Place): Promise<void> {
    return this.write(() => {
      if (at && this.head().place !== stored(at)) return;
      this.moveTo(null);
      for (const table of ["accounts", "ids", "halted", "notes"]) {
        this.run(`DELETE FROM ${table} WHERE shard = ?`);
      }
      const pending = this.all<ChargeRow>(`SELECT ${CHARGE} FROM charges WHERE shard = ?`);
      for (const { account, amount } of pending) this.count(account, BigInt(amount), 1);
    });
  }

  private recordOne(
    charge: PendingCharge,
    block: Figures["block"],
    head: ShardRow,
    now: number,
  ): Verdict {
    const { id, account, amount, digest, ownId, untimely } = charge;
    const [known] = this.known(id);
    if (known && known.digest !== null)
      return known.digest === digest ? known.verdict : "id_conflict";
    const sql = "SELECT digest FROM charges WHERE shard = ? AND id = ?";
    const [pending] = this.all<{ digest: string }>(sql, id);
    if (pending && pending.digest !== digest) return "id_conflict";
    if (block === "ledger_in_doubt") return block;
    if (known) return known.verdict;
    if (!pending) {
      const [own] = ownId === null ? [] : this.known(ownId);
      if (own) return own.verdict;
      if (untimely) return untimely;
      const row = this.read(account);
      const limits = this.limitsOf(account, row, head);
      if (limits && isBreach(limits, row.pending, amount, now)) return "breach";
      const overdraft = (limits && termsOf(limits).overdraft) ?? 0n;
      if (block || !fits(amount, availableOf(row) + overdraft)) return "unfit";
      this.count(account, amount, 1);
    }
    this.run(
      `INSERT INTO charges VALUES (?, ?, ?, ?, ?, 1, ?, ?)
       ON CONFLICT DO UPDATE SET attempts = attempts + 1, stamp = excluded.stamp`,
      ...[id, account, String(amount), digest, head.stamp, head.revision],
    );
    return pending ? "pending" : "counted";
  }

  private count(key: string, amount: bigint, charges: number): void {
    const account = this.change(key);
    account.pending += amount;
    account.charges += charges;
  }

  private note(key: string): string | null {
    const sql = "SELECT note FROM notes WHERE shard = ? AND key = ?";
    return this.all<{ note: string }>(sql, key)[0]?.note ?? null;
  }

  private limitsOf(key: string, { charges }: Account, head: ShardRow): LimitNotes | null {
    if (!head.has_limits) return null;
    const [own, defaults] = [this.note(TERMS_NOTE + key), this.note(TERMS_NOTE + ledgerKeyIn(key))];
    return own || defaults
      ? { own, defaults, tallies: this.note(TALLIES_NOTE + key), charges }
      : null;
  }

  private known(id: string): KnownId[] {
    return this.all("SELECT digest, verdict FROM ids WHERE shard = ? AND id = ?", id);
  }

  private applyIds({ ids, rejected }: Changes, { ids: { count, dropped } }: Place): ChargeRow[] {
    const ended: ChargeRow[] = [];
    for (const [id, { digest, verdict }] of ids) {
      this.run("INSERT OR REPLACE INTO ids VALUES (?, ?, ?, ?, ?)", id, digest, verdict, count);
      ended.push(...this.dropCharges("id = ?", id));
    }
    if (dropped > 0) this.run("DELETE FROM ids WHERE shard = ? AND ordinal <= ?", dropped);
    const unheard = "WHERE shard = ? AND id = ? AND digest = ? AND since < ?";
    for (const { id, digest, position } of rejected)
      this.run(`UPDATE charges SET attempts = attempts - 1 ${unheard}`, id, digest, position);
    for (const { id, digest, position } of rejected) {
      const values = [position, this.shard, id, digest, position];
      this.file.database.run(`UPDATE charges SET since = ? ${unheard}`, ...values);
    }
    for (const { id } of rejected) ended.push(...this.dropCharges("id = ? AND attempts <= 0", id));
    return ended;
  }

  private dropCharges(condition: string, ...values: unknown[]): ChargeRow[] {
    const text = `DELETE FROM charges WHERE shard = ? AND ${condition} RETURNING ${CHARGE}`;
    const gone = this.all<ChargeRow>(text, ...values);
    for (const { account, amount } of gone) this.count(account, -BigInt(amount), -1);
    return gone;
  }

  private figuresOf(accounts: readonly string[]): Figures[] {
    const head = this.head();
    const { revision: position, stamp } = head;
    return accounts.map((key) => {
      const account = this.read(key);
      const rollup = account.settled - account.reserved;
      const block = this.blockOf(key, account, head);
      const limits = this.limitsOf(key, account, head);
      const difference = -account.pending;
      return {
        account: key,
        rollup,
        difference,
        block,
        position,
        stamp,
        ...(limits && { limits }),
      };
    });
  }

  private blockOf(key: string, { entire, waiting }: Account, head: ShardRow): Figures["block"] {
    const sql = "SELECT 1 FROM halted WHERE shard = ? AND ledger = ?";
    if (this.all(sql, ledgerKeyIn(key)).length > 0) return "ledger_in_doubt";
    if (entire) return "entire_balance_reserved";
    return waiting > 0 && head.has_queues ? "behind_waiting" : null;
  }

  private head(): ShardRow {
    return present(this.all<ShardRow>("SELECT * FROM shards WHERE shard = ?")[0]);
  }

  private moveTo(place: Place | null): void {
    const sql =
      "UPDATE shards SET revision = ?, has_queues = ?, has_limits = ?, place = ? WHERE shard = ?";
    const values = [
      place?.revision ?? 0,
      Number(place?.hasQueues ?? true),
      Number(place?.hasLimits ?? false),
      stored(place),
    ];
    this.file.database.run(sql, ...values, this.shard);
  }

  private read(key: string): Account {
    const changing = this.changing.get(key);
    if (changing) return changing;
    const [row] = this.all<AccountRow>(
      "SELECT settled, reserved, pending, charges, waiting, entire FROM accounts WHERE shard = ? AND account = ?",
      key,
    );
    return {
      settled: BigInt(row?.settled ?? 0),
      reserved: BigInt(row?.reserved ?? 0),
      pending: BigInt(row?.pending ?? 0),
      charges: row?.charges ?? 0,
      waiting: row?.waiting ?? 0,
      entire: Boolean(row?.entire),
    };
  }

  private change(key: string): Account {
    const account = this.read(key);
    this.changing.set(key, account);
    return account;
  }

  private write<T>(work: () => T): Promise<T> {
    return this.file.run("write", () => {
      try {
        const sql = "UPDATE shards SET stamp = max(stamp + 1, ?) WHERE shard = ?";
        this.file.database.run(sql, Date.now() * 1000, this.shard);
        const result = work();
        for (const [key, account] of this.changing) {
          const { settled, reserved, pending, waiting, entire, charges } = account;
          const values = [
            key,
            ...[settled, reserved, pending].map(String),
            waiting,
            +entire,
            charges,
          ];
          this.run("INSERT OR REPLACE INTO accounts VALUES (?, ?, ?, ?, ?, ?, ?, ?)", ...values);
        }
        return result;
      } finally {
        this.changing.clear();
      }
    });
  }

  /** In this and `all`, the first parameter is the shard. */
  private run(text: string, ...values: unknown[]): void {
    this.file.database.run(text, this.shard, ...values);
  }

  private all<Row>(text: string, ...values: unknown[]): Row[] {
    return this.file.database.all(text, this.shard, ...values);
  }
}
