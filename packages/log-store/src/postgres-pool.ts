import { Socket } from "node:net";
import { EarmarkError, hideSecrets, messageOf, within } from "@earmark/runtime";
import pg from "pg";
import { sessionSettings } from "./postgres-sql.js";
import { closed } from "./store.js";

/** Further calls queue for a connection, until their deadline. */
const MAX_CONNECTIONS = 8;
const GOODBYE_MS = 1000;

const ignore = (): void => {};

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
    readonly deadlineMs: number,
  ) {
    this.config = {
      connectionString: url,
      fallback_application_name: "earmark",
      connectionTimeoutMillis: deadlineMs,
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
      throw new EarmarkError(
        "bad_configuration",
        `The log's URL is not of the form postgres://USER:PASSWORD@HOST:PORT/DATABASE: ${hideSecrets(messageOf(error))}.`,
      );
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

  async query<Row extends object>(kind: "read" | "write", query: pg.QueryConfig): Promise<Row[]> {
    const endMs = performance.now() + this.deadlineMs;
    const leftMs = (): number => Math.max(1, Math.ceil(endMs - performance.now()));
    let client: pg.PoolClient | undefined;
    let mayHaveWritten = false;
    try {
      client = await this.connect();
      if (!this.configured.has(client)) {
        await within(leftMs(), client.query(sessionSettings(this.deadlineMs)));
        this.configured.add(client);
      }
      mayHaveWritten = kind === "write";
      const { rows } = await within(leftMs(), client.query<Row>(query));
      client.release();
      return rows;
    } catch (error) {
      client?.release(true);
      throw this.pool.ending && !mayHaveWritten ? closed() : this.explain(error, mayHaveWritten);
    }
  }

  async close(): Promise<void> {
    for (const fail of this.queued) fail(closed());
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

  private explain(error: unknown, mayHaveWritten: boolean): EarmarkError {
    const cause = hideSecrets(messageOf(error));
    const fault = (code: EarmarkError["code"], what: string): EarmarkError =>
      new EarmarkError(code, `The log at ${this.place} ${what}: ${cause}.`);

    if (error instanceof pg.DatabaseError) {
      const state = error.code ?? "";
      if (/^(0A|22|28|2D|3D|3F|42)/.test(state)) return fault("bad_configuration", "refused us");
      if (/^XX00[12]/.test(state)) return fault("corrupt", "is damaged");
      // A standby, a conflict, a full disk or a lock: each is raised before the commit.
      if (/^(25006|40001|40P01|53|55P03)/.test(state) && error.severity === "ERROR") {
        return fault("unavailable", "is unavailable");
      }
    } else if (/^SASL|does not support SSL|certificate/.test(cause)) {
      return fault("bad_configuration", "cannot be used as its URL says");
    }
    return mayHaveWritten
      ? fault("outcome_unknown", "did not confirm a write")
      : fault("unavailable", "is unavailable");
  }
}
