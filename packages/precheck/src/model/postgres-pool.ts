import { Socket } from "node:net";
import { EarmarkError, hideSecrets, messageOf, within } from "@earmark/runtime";
import pg from "pg";
import { sessionSettings } from "./postgres-sql.js";

/** Further calls queue for a connection, until the deadline. */
const MAX_CONNECTIONS = 8;
const DEADLINE_MS = 5000;
const GOODBYE_MS = 1000;

const ignore = (): void => {};

/** Connections to the read model, with a deadline on every call and our codes on every failure. */
export class PostgresPool {
  /** Names the database without its credentials. */
  readonly place: string;
  private readonly pool: pg.Pool;
  private readonly sockets = new Set<Socket>();
  private readonly configured = new WeakSet<pg.PoolClient>();

  constructor(url: string) {
    try {
      const { host, port, database } = new pg.Client({ connectionString: url });
      this.place = `postgres://${host}:${port}/${database}`;
    } catch {
      const message =
        "the read model's URL is not of the form postgres://USER:PASSWORD@HOST:PORT/DATABASE";
      throw new EarmarkError("bad_configuration", message);
    }
    this.pool = new pg.Pool({
      connectionString: url,
      fallback_application_name: "earmark precheck",
      connectionTimeoutMillis: DEADLINE_MS,
      keepAlive: true,
      max: MAX_CONNECTIONS,
      stream: () => {
        const socket = new Socket().once("close", () => this.sockets.delete(socket));
        this.sockets.add(socket);
        return socket;
      },
    })
      .on("error", ignore)
      .on("connect", (client) => client.on("error", ignore));
  }

  /** A write that fails may have landed. Each of ours is safe to repeat or to leave. */
  async query<Row extends object>(query: pg.QueryConfig, deadlineMs = DEADLINE_MS): Promise<Row[]> {
    let client: pg.PoolClient | undefined;
    try {
      client = await this.pool.connect();
      if (!this.configured.has(client)) {
        await within(DEADLINE_MS, client.query(sessionSettings(DEADLINE_MS)));
        this.configured.add(client);
      }
      const { rows } = await within(deadlineMs, client.query<Row>(query));
      client.release();
      return rows;
    } catch (error) {
      client?.release(true);
      throw this.explain(error);
    }
  }

  async close(): Promise<void> {
    await within(GOODBYE_MS, this.pool.end()).catch(ignore);
    // A silent server would never close its side, and so keep this process alive.
    for (const socket of this.sockets) socket.destroy();
  }

  private explain(error: unknown): EarmarkError {
    const cause = hideSecrets(messageOf(error));
    const isRefusal =
      error instanceof pg.DatabaseError
        ? /^(0A|28|2D|3D|3F|42)/.test(error.code ?? "")
        : /^SASL|does not support SSL|certificate/.test(cause);
    return isRefusal
      ? new EarmarkError(
          "bad_configuration",
          `the read model at ${this.place} refused us: ${cause}`,
        )
      : new EarmarkError("unavailable", `the read model at ${this.place} is unavailable: ${cause}`);
  }
}
