import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { EarmarkError, messageOf } from "@earmark/runtime";
import { Database, wholeText } from "@earmark/sqlite";
import type { TheirBalance } from "./compare.js";

const CACHE_KIB = 64_000;
const ROWS_AT_ONCE = 1000;
const SELECT = `SELECT ${wholeText("account")}, balance, revision, line FROM balances WHERE account`;

export interface Stated extends TheirBalance {
  readonly revision?: number | undefined;
  /** In its file. */
  readonly line: number;
}

type Row = { account: string; balance: string; revision: number | null; line: number };

function statedIn({ account, balance, revision, line }: Row): Stated {
  return { account, balance: BigInt(balance), revision: revision ?? undefined, line };
}

/** Takes any number of balances in any order, and gives them back by name. They wait in a temporary file. */
export class SortedBalances {
  count = 0;
  private readonly directory = guarded(() => mkdtempSync(join(tmpdir(), "earmark-balances-")));
  private readonly file = guarded(() =>
    new Database(join(this.directory, "balances.db")).exec(`
      PRAGMA journal_mode = MEMORY; PRAGMA synchronous = OFF; PRAGMA cache_size = -${CACHE_KIB};
      CREATE TABLE balances (account TEXT PRIMARY KEY, balance TEXT, revision INTEGER, line INTEGER) WITHOUT ROWID;
      BEGIN IMMEDIATE`),
  );

  constructor() {
    // Where an open file can lose its name, not even a kill leaves it behind. SQLite then takes no journal on disk.
    this.remove();
  }

  /** If the account was stated before, that stays, and is returned. */
  add({ account, balance, revision, line }: Stated): Stated | undefined {
    const sql = "INSERT OR IGNORE INTO balances VALUES (?, ?, ?, ?)";
    if (guarded(() => this.file.run(sql, account, String(balance), revision, line)).changes === 0)
      return this.get(account);
    this.count++;
    return undefined;
  }

  get(account: string): Stated | undefined {
    const row = this.file.get<Row>(`${SELECT} = ?`, account);
    return row && statedIn(row);
  }

  *startingWith(prefix: string): Generator<Stated> {
    const from = (comparison: string, name: string): Row[] =>
      this.file.all(`${SELECT} ${comparison} ? ORDER BY account LIMIT ${ROWS_AT_ONCE}`, name);
    let last = prefix;
    for (let rows = from(">=", last); rows.length > 0; rows = from(">", last)) {
      for (const row of rows) {
        if (!row.account.startsWith(prefix)) return;
        last = row.account;
        yield statedIn(row);
      }
    }
  }

  close(): void {
    this.file.close();
    this.remove();
  }

  private remove(): void {
    try {
      rmSync(this.directory, { recursive: true, force: true });
    } catch {
      // On Windows, while it is open.
    }
  }
}

function guarded<T>(work: () => T): T {
  try {
    return work();
  } catch (cause) {
    const message = `cannot keep the balances in ${tmpdir()} (${messageOf(cause)}); set TMPDIR to a directory with room`;
    throw new EarmarkError("unavailable", message, { cause });
  }
}
