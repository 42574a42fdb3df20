import { Socket } from "node:net";
import { type EarmarkError, hideSecrets, messageOf, within } from "@earmark/runtime";
import pg from "pg";

/** Further calls queue for a connection, until their deadline. */
const MAX_CONNECTIONS = 8;
const GOODBYE_MS = 1000;

const ignore = (): void => {};

/** `unconfirmed` is a write that may have landed. */
export type Failure =
  | "malformed_url"
  | "unusable_url"
  | "refused"
  | "bad_value"
  | "damaged"
  | "unconfirmed"
  | "unavailable"
  | "closed";

export interface PoolOptions {
  readonly applicationName: string;
  readonly deadlineMs: number;
  /** Further SET statements for each connection. */
  readonly settings?: string;
  /** Puts a failure in the owner's words. Neither text holds a secret. */
  fault(failure: Failure, cause: string, place: string): EarmarkError;
}

// Each check must see what was committed before its lock was granted, whatever the server's default.
// Plans keep to the indexes, because one made while a table was small outlives that.
export const sessionSettings = ({ deadlineMs, settings = "" }: PoolOptions): string => `
  SET default_transaction_isolation = 'read committed';
  SET lock_timeout = ${Math.ceil(deadlineMs)};
  SET enable_seqscan = off;
  SET enable_bitmapscan = off;
  SET jit = off;
  ${settings}`;

/** Connections to one database, with a deadline on every call and our codes on every failure. */
export class PostgresPool {
  /** Names the database without its credentials. */
  readonly place: string;
  private readonly config: pg.ClientConfig;
  private readonly pool: pg.Pool;
  private readonly sockets = new Set<Socket>();
  private readonly configured = new WeakSet<pg.PoolClient>();
  /** Fails each call that has no connection yet: a pool that ends would leave them unanswered. */
  private readonly queued = new Set<(error: Error) => void>();

  constructor(
    url: string,
    readonly options: PoolOptions,
  ) {
    this.config = {
      connectionString: url,
      fallback_application_name: options.applicationName,
      connectionTimeoutMillis: options.deadlineMs,
      keepAlive: true,
      keepAliveInitialDelayMillis: 10_000,
      stream: () => {
        const socket = new Socket().once("close", () => this.sockets.delete(socket));
        this.sockets.add(socket);
        return socket;
      },
    };
    try {
      const { host, port, database } = this.newClient();
      this.place = `postgres://${host}:${port}/${database}`;
    } catch (error) {
      throw options.fault("malformed_url", hideSecrets(messageOf(error)), "");
    } finally {
      this.sockets.clear();
    }
    // A broken connection also fails its query, if it has one; the pool then replaces it.
    this.pool = new pg.Pool({ ...this.config, max: MAX_CONNECTIONS })
      .on("error", ignore)
      .on("connect", (client) => client.on("error", ignore));
  }

  /** A connection outside the pool, not yet connected. */
  newClient(): pg.Client {
    return new pg.Client(this.config).on("error", ignore);
  }

  /** One deadline covers the wait for a connection and the query, unless that has `ownMs`. */
  async query<Row extends object>(
    kind: "read" | "write",
    query: pg.QueryConfig,
    ownMs?: number,
  ): Promise<Row[]> {
    const endMs = performance.now() + this.options.deadlineMs;
    const leftMs = (): number => Math.max(1, Math.ceil(endMs - performance.now()));
    let client: pg.PoolClient | undefined;
    let mayHaveWritten = false;
    try {
      client = await this.connect();
      if (!this.configured.has(client)) {
        await within(leftMs(), client.query(sessionSettings(this.options)));
        this.configured.add(client);
      }
      mayHaveWritten = kind === "write";
      const { rows } = await within(ownMs ?? leftMs(), client.query<Row>(query));
      client.release();
      return rows;
    } catch (error) {
      client?.release(true);
      const isClosed = this.pool.ending && !mayHaveWritten;
      const failure = isClosed ? "closed" : failureOf(error, mayHaveWritten);
      throw this.options.fault(failure, hideSecrets(messageOf(error)), this.place);
    }
  }

  async close(): Promise<void> {
    for (const fail of this.queued) fail(new Error("it is closed"));
    this.queued.clear();
    await within(GOODBYE_MS, this.pool.end()).catch(ignore);
    // A silent server would never close its side, and so keep this process alive.
    for (const socket of this.sockets) socket.destroy();
  }

  private connect(): Promise<pg.PoolClient> {
    return new Promise((resolve, reject) => {
      this.queued.add(reject);
      this.pool.connect((error, client) => {
        if (!this.queued.delete(reject)) client?.release();
        else if (client) resolve(client);
        else reject(error);
      });
    });
  }
}

function failureOf(error: unknown, mayHaveWritten: boolean): Failure {
  if (error instanceof pg.DatabaseError) {
    const state = error.code ?? "";
    if (/^(0A|28|2D|3D|3F|42)/.test(state)) return "refused";
    if (/^22/.test(state)) return "bad_value";
    if (/^XX00[12]/.test(state)) return "damaged";
    // A standby, a conflict, a full disk or a lock: each is raised before the commit.
    if (/^(25006|40001|40P01|53|55P03)/.test(state) && error.severity === "ERROR") {
      return "unavailable";
    }
  } else if (/^SASL|does not support SSL|certificate/.test(messageOf(error))) return "unusable_url";
  return mayHaveWritten ? "unconfirmed" : "unavailable";
}
