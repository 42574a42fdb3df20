import { createHash } from "node:crypto";
import { Dialer, failureOf } from "@earmark/postgres";
import { EarmarkError, hideSecrets, messageOf, misconfigured, within } from "@earmark/runtime";
import pg from "pg";

const DEADLINE_MS = 15_000;
const OLDEST_VERSION = 14;

// Row security would hide wallets from the opening load in silence. Off, it makes that an error.
const SETTINGS = `SET row_security = off; SET statement_timeout = 0;
  SET idle_in_transaction_session_timeout = 0; SET wal_sender_timeout = ${DEADLINE_MS}`;

const AS_TEXT = { getTypeParser: () => String };

/** Where following stands. It is kept in the source, as the comment on our publication. */
export interface Standing {
  readonly state: "loading" | "following" | "broken";
  /** The flags that name the tables. */
  readonly asked: string;
  /** While following, what the tables were when they were loaded; while broken, why. */
  readonly detail: string;
}

export function lsnOf(text: string | null | undefined): number {
  const [high = "0", low = "0"] = text?.split("/") ?? [];
  return Number.parseInt(high, 16) * 2 ** 32 + Number.parseInt(low, 16);
}

/** The ledger's database: a connection for queries, and one for replication, which holds the lock. */
export class Source {
  /** Of our slot and of the publication of balances. */
  name = "";
  control!: pg.Client;
  replication!: pg.Client;
  private readonly dialers: readonly [Dialer, Dialer];

  constructor(url: string) {
    const dialer = (each: string): Dialer =>
      new Dialer(each, "earmark follower", DEADLINE_MS, SETTINGS);
    try {
      this.dialers = [
        dialer(url),
        dialer(`${url}${url.includes("?") ? "&" : "?"}replication=database`),
      ];
    } catch (error) {
      misconfigured(`--source is no PostgreSQL URL: ${hideSecrets(messageOf(error))}`);
    }
  }

  /** Only inserts matter there, and publishing more would fail the updates of a table with no key. */
  get paidPublication(): string {
    return `${this.name}_paid`;
  }

  async openForQueries(ledger: string): Promise<void> {
    const [control] = this.dialers;
    const { client, isStandby } = await this.guard(control.dial());
    this.control = client;
    if (isStandby) throw new EarmarkError("unavailable", `${control.place} is a standby`);
    const [server] = await this.query<"version" | "database">(
      `SELECT current_setting('server_version_num') AS version, oid AS database
       FROM pg_database WHERE datname = current_database()`,
    );
    if (Number(server?.version) < OLDEST_VERSION * 10_000)
      misconfigured(`the source must be PostgreSQL ${OLDEST_VERSION} or later`);
    // Slots are the whole server's, and their names are short and plain.
    const isPlain = /^[a-z0-9_]{1,32}$/.test(ledger);
    const tag = isPlain ? ledger : createHash("sha256").update(ledger).digest("hex").slice(0, 16);
    this.name = `earmark_${tag}_${server?.database}`;
  }

  /** After `openForQueries`. */
  async openForReplication(): Promise<void> {
    const [server] = await this.query<"level" | "role">(
      "SELECT current_setting('wal_level') AS level, quote_ident(current_user) AS role",
    );
    if (server?.level !== "logical") {
      misconfigured(
        `the source has wal_level ${server?.level}; run "ALTER SYSTEM SET wal_level = logical" there, and restart it`,
      );
    }
    const cure = `run "ALTER ROLE ${server.role} REPLICATION" there, as a superuser`;
    this.replication = (await this.guard(this.dialers[1].dial(), cure)).client;
  }

  /** Every value comes as PostgreSQL prints it, as it does through replication. */
  async query<Column extends string>(
    text: string,
    values?: unknown[],
    cure?: string,
  ): Promise<Record<Column, string | null>[]> {
    const rows = this.rowsOf<Column>(this.control, text, values);
    return this.guard(within(DEADLINE_MS, rows), cure);
  }

  /** With no deadline. */
  patiently<Column extends string>(
    client: pg.Client,
    text: string,
    values?: unknown[],
  ): Promise<Record<Column, string | null>[]> {
    return this.guard(this.rowsOf<Column>(client, text, values));
  }

  /** It ends with the connection that uses the slot, so whoever has the one may have the other. */
  async tryLock(): Promise<boolean> {
    const lock = `SELECT pg_try_advisory_lock(hashtextextended('${this.name}', 0)) AS has`;
    const [row] = await this.guard(within(DEADLINE_MS, this.rowsOf<"has">(this.replication, lock)));
    return row?.has === "t";
  }

  async standing(): Promise<Standing | null> {
    const [row] = await this.query<"text">(
      "SELECT obj_description(oid, 'pg_publication') AS text FROM pg_publication WHERE pubname = $1",
      [this.name],
    );
    try {
      return JSON.parse(row?.text ?? "null");
    } catch {
      return null;
    }
  }

  /** Makes our publications anew if `members` says of what, and in any case sees that the first exists. */
  async record(
    standing: Standing,
    members?: { amounts: string; paid: string | null },
  ): Promise<void> {
    const { name, paidPublication } = this;
    const roots = "publish_via_partition_root";
    const exists = await this.query("SELECT FROM pg_publication WHERE pubname = $1", [name]);
    const statements = members
      ? [
          `DROP PUBLICATION IF EXISTS ${name}, ${paidPublication}`,
          `CREATE PUBLICATION ${name} FOR TABLE ONLY ${members.amounts} WITH (${roots})`,
          `CREATE PUBLICATION ${paidPublication} ${members.paid ? `FOR TABLE ONLY ${members.paid}` : ""} WITH (publish = 'insert', ${roots})`,
        ]
      : exists.length > 0
        ? []
        : [`CREATE PUBLICATION ${name}`];
    statements.push(
      `COMMENT ON PUBLICATION ${name} IS ${pg.escapeLiteral(JSON.stringify(standing))}`,
    );
    const cure =
      "to make a publication, the role must own its tables, or be in the role that does, and have CREATE on the database";
    // Sent as one text, they are one transaction.
    await this.query(
      `SET LOCAL synchronous_commit = on; ${statements.join("; ")}`,
      undefined,
      cure,
    );
  }

  /** The version that the slot goes on from. Null if it is gone, or the server has dropped its log. */
  async slotVersion(): Promise<number | null> {
    const [slot] = await this.query<"lsn">(
      "SELECT confirmed_flush_lsn AS lsn FROM pg_replication_slots WHERE slot_name = $1 AND wal_status <> 'lost'",
      [this.name],
    );
    return slot?.lsn ? lsnOf(slot.lsn) : null;
  }

  async isSlotActive(): Promise<boolean> {
    const sql = "SELECT FROM pg_replication_slots WHERE slot_name = $1 AND active";
    return (await this.query(sql, [this.name])).length > 0;
  }

  async dropSlot(): Promise<void> {
    await this.query(
      "SELECT pg_drop_replication_slot(slot_name) FROM pg_replication_slots WHERE slot_name = $1",
      [this.name],
    );
  }

  /** Only while nobody else has the lock, and nothing has changed. */
  async dropSlotIf(standing: Standing): Promise<void> {
    if (!(await this.tryLock())) return;
    if ((await this.standing())?.state === standing.state) await this.dropSlot();
    await this.patiently(this.replication, "SELECT pg_advisory_unlock_all()");
  }

  async position(): Promise<number> {
    const [row] = await this.query<"lsn">("SELECT pg_current_wal_lsn() AS lsn");
    return lsnOf(row?.lsn);
  }

  /** Commits a transaction that only we will see. */
  async beat(): Promise<void> {
    await this.query("SELECT pg_logical_emit_message(true, $1, '')", [this.name]);
  }

  close(): void {
    for (const dialer of this.dialers) dialer.close();
  }

  /** Gives a failure our code. `cure` is for one that a right would have prevented. */
  guard<Result>(work: Promise<Result>, cure?: string): Promise<Result> {
    return work.catch((cause: unknown) => {
      const failure = failureOf(cause, false);
      const message = `the source ${this.dialers[0].place}: ${hideSecrets(messageOf(cause))}`;
      if (failure === "unavailable") throw new EarmarkError("unavailable", message, { cause });
      misconfigured(cure && failure === "refused" ? `${message}; ${cure}` : message, cause);
    });
  }

  private async rowsOf<Column extends string>(client: pg.Client, text: string, values?: unknown[]) {
    const results = await client.query<Record<Column, string | null>>({
      text,
      values,
      types: AS_TEXT,
    });
    return [results].flat().at(-1)?.rows ?? [];
  }
}
