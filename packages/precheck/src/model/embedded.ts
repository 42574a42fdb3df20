import { join } from "node:path";
import { present } from "@earmark/core";
import { wholeText } from "@earmark/sqlite";
import { ModelFile } from "./embedded-file.js";
import type {
  Applied,
  Changes,
  Figures,
  PendingCharge,
  Place,
  Recorded,
  Shard,
  Verdict,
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
  waiting: number;
  entire: boolean;
}

type AccountRow = Record<"settled" | "reserved" | "pending", string> &
  Record<"waiting" | "entire", number>;
type ShardRow = { revision: number; hash: string; place: string | null; stamp: number };
type ChargeRow = { account: string; amount: string; digest: string };
const CHARGE = `${wholeText("account")}, amount, digest`;

const blockOf = ({ entire, waiting }: Account): Figures["block"] => {
  if (entire) return "entire_balance_reserved";
  return waiting > 0 ? "behind_waiting" : null;
};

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

  apply(from: Place | null, to: Place, changes: Changes): Promise<Applied | null> {
    return this.write(() => {
      if (this.head().hash !== (from?.hash ?? "")) return null;
      this.moveTo(to);
      for (const [key, { settled, reserved, entire }] of changes.accounts) {
        const account = this.change(key);
        account.settled += settled;
        account.reserved += reserved;
        account.entire = entire ?? account.entire;
      }
      this.applyWaiting(changes);
      const refused = this.applyIds(changes, to);
      const touched = [...this.changing.keys()].filter((key) => !changes.accounts.has(key));
      return { touched, refused };
    });
  }

  async check(account: string, amount: bigint): Promise<Figures & { fits: boolean }> {
    const figures = present((await this.figures([account]))[0]);
    return { ...figures, fits: figures.rollup + figures.difference >= amount };
  }

  figures(accounts: readonly string[]): Promise<Figures[]> {
    return this.file.run("read", () => this.figuresOf(accounts));
  }

  record(charges: readonly PendingCharge[], leastPosition: number): Promise<Recorded | null> {
    return this.write(() => {
      if (this.head().revision < leastPosition) return null;
      const verdicts = charges.map((charge) => {
        const verdict = this.recordOne(charge);
        const { settled, reserved, pending } = this.read(charge.account);
        return { verdict, available: settled - reserved - pending };
      });
      return { verdicts, figures: this.figuresOf([...new Set(charges.map((c) => c.account))]) };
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

  lapse(beforeMs: number): Promise<string[]> {
    return this.write(() => {
      this.dropCharges("attempted_ms < ?", beforeMs);
      return [...this.changing.keys()];
    });
  }

  async now(): Promise<number> {
    return Date.now();
  }

  reset(): Promise<void> {
    return this.write(() => {
      this.moveTo(null);
      for (const table of ["accounts", "seen", "waiters"]) {
        this.run(`DELETE FROM ${table} WHERE shard = ?`);
      }
      const pending = this.all<ChargeRow>(`SELECT ${CHARGE} FROM charges WHERE shard = ?`);
      for (const { account, amount } of pending) this.change(account).pending += BigInt(amount);
    });
  }

  private recordOne({ id, account: key, amount, digest, isOld }: PendingCharge): Verdict {
    const [seen] = this.all<{ digest: string; approved: number }>(
      "SELECT digest, approved FROM seen WHERE shard = ? AND id = ?",
      id,
    );
    if (seen && seen.digest !== digest) return "id_conflict";
    if (seen) return seen.approved ? "approved" : "already_refused";
    const text = `SELECT ${CHARGE} FROM charges WHERE shard = ? AND id = ?`;
    const [pending] = this.all<ChargeRow>(text, id);
    if (pending && pending.digest !== digest) return "id_conflict";
    if (!pending) {
      if (isOld) return "too_old";
      const account = this.read(key);
      if (account.settled - account.reserved - account.pending < amount)
        return "insufficient_funds";
      const block = blockOf(account);
      if (block) return block;
      this.change(key).pending += amount;
    }
    this.run(
      `INSERT INTO charges VALUES (?, ?, ?, ?, ?, 1, ?)
       ON CONFLICT DO UPDATE SET attempts = attempts + 1, attempted_ms = excluded.attempted_ms`,
      ...[id, key, String(amount), digest, Date.now()],
    );
    return pending ? "pending" : "counted";
  }

  private applyWaiting({ stoppedWaiting, beganWaiting }: Changes): void {
    for (const id of stoppedWaiting) {
      const text = `DELETE FROM waiters WHERE shard = ? AND id = ? RETURNING ${wholeText("account")}`;
      for (const { account } of this.all<{ account: string }>(text, id))
        this.change(account).waiting--;
    }
    for (const [id, accounts] of beganWaiting) {
      for (const account of accounts) {
        this.run("INSERT INTO waiters VALUES (?, ?, ?)", id, account);
        this.change(account).waiting++;
      }
    }
  }

  private applyIds({ seen, rejected }: Changes, { ids, idWindow }: Place): bigint[] {
    const refused: ChargeRow[] = [];
    for (const [id, { digest, approved }] of seen) {
      this.run("INSERT OR IGNORE INTO seen VALUES (?, ?, ?, ?, ?)", id, digest, +approved, ids);
      const [charge] = this.dropCharges("id = ?", id);
      if (charge && !(approved && charge.digest === digest)) refused.push(charge);
    }
    for (const { id, digest } of rejected)
      refused.push(...this.dropCharges("id = ? AND digest = ?", id, digest));
    this.run("DELETE FROM seen WHERE shard = ? AND ordinal <= ?", ids - idWindow);
    return refused.map(({ amount }) => BigInt(amount));
  }

  private dropCharges(condition: string, ...values: unknown[]): ChargeRow[] {
    const text = `DELETE FROM charges WHERE shard = ? AND ${condition} RETURNING ${CHARGE}`;
    const gone = this.all<ChargeRow>(text, ...values);
    for (const { account, amount } of gone) this.change(account).pending -= BigInt(amount);
    return gone;
  }

  private figuresOf(accounts: readonly string[]): Figures[] {
    const { revision: position, stamp } = this.head();
    return accounts.map((key) => {
      const account = this.read(key);
      const rollup = account.settled - account.reserved;
      const block = blockOf(account);
      return { account: key, rollup, difference: -account.pending, block, position, stamp };
    });
  }

  private head(): ShardRow {
    return present(this.all<ShardRow>("SELECT * FROM shards WHERE shard = ?")[0]);
  }

  private moveTo(place: Place | null): void {
    const sql = "UPDATE shards SET revision = ?, hash = ?, place = ? WHERE shard = ?";
    const values = [place?.revision ?? 0, place?.hash ?? "", place && JSON.stringify(place)];
    this.file.database.run(sql, ...values, this.shard);
  }

  private read(key: string): Account {
    const changing = this.changing.get(key);
    if (changing) return changing;
    const [row] = this.all<AccountRow>(
      "SELECT settled, reserved, pending, waiting, entire FROM accounts WHERE shard = ? AND account = ?",
      key,
    );
    return {
      settled: BigInt(row?.settled ?? 0),
      reserved: BigInt(row?.reserved ?? 0),
      pending: BigInt(row?.pending ?? 0),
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
        for (const [key, { settled, reserved, pending, waiting, entire }] of this.changing) {
          const values = [key, ...[settled, reserved, pending].map(String), waiting, +entire];
          this.run("INSERT OR REPLACE INTO accounts VALUES (?, ?, ?, ?, ?, ?, ?)", ...values);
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
