import { type EarmarkError, hideSecrets, messageOf, within } from "@earmark/runtime";
import pg from "pg";
import { Dialer, NoHost, type Session } from "./dialer.js";

/** Further calls queue for a connection, until their deadline. */
const MAX_CONNECTIONS = 8;
const GOODBYE_MS = 1000;
const IDLE_MS = 10_000;
/** A standby may have been promoted, or the primary may be back. Only a new connection tells. */
const STANDBY_MS = 10_000;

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
  /** Called with the host whenever a standby has answered a query. */
  onStandby?: ((host: string) => void) | undefined;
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

interface Connection extends Session {
  usableUntil: number;
  idleTimer?: NodeJS.Timeout;
}

/** Connections to one database, with a deadline on every call and our codes on every failure. */
export class PostgresPool {
  /** Names the database without its credentials. */
  readonly place: string;
  private readonly dialer: Dialer;
  private readonly idle = new Set<Connection>();
  /** The calls that hold a connection, or are making one. */
  private readonly calls = new Set<Promise<unknown>>();
  /** How many calls have their turn, and what gives the others theirs. */
  private turns = 0;
  private readonly queued = new Set<() => void>();
  /** Of the newest connection. Those to another host are let go, as they may show another time. */
  private host = "";
  private isClosed = false;

  constructor(
    url: string,
    readonly options: PoolOptions,
  ) {
    const { applicationName, deadlineMs } = options;
    try {
      this.dialer = new Dialer(url, applicationName, deadlineMs, sessionSettings(options));
    } catch (error) {
      throw options.fault("malformed_url", hideSecrets(messageOf(error)), "");
    }
    this.place = this.dialer.place;
  }

  /** A connection outside the pool. */
  async newClient(): Promise<pg.Client> {
    return (await this.dialer.dial()).client;
  }

  /** One deadline covers the wait for a connection and the query, unless that has `ownMs`. */
  async query<Row extends object>(
    kind: "read" | "write",
    query: pg.QueryConfig,
    ownMs?: number,
  ): Promise<Row[]> {
    const endMs = performance.now() + this.options.deadlineMs;
    const leftMs = (): number => Math.max(1, Math.ceil(endMs - performance.now()));
    let mayHaveWritten = false;
    try {
      return await this.inTurn(leftMs, async () => {
        const connection = await this.take(leftMs);
        try {
          mayHaveWritten = kind === "write";
          const { rows } = await within(ownMs ?? leftMs(), connection.client.query<Row>(query));
          if (connection.isStandby) this.options.onStandby?.(connection.host);
          this.keep(connection);
          return rows;
        } catch (error) {
          void this.end(connection);
          throw error;
        }
      });
    } catch (error) {
      const isClosed = this.isClosed && !mayHaveWritten;
      const failure = isClosed ? "closed" : failureOf(error, mayHaveWritten);
      throw this.options.fault(failure, hideSecrets(messageOf(error)), this.place);
    }
  }

  async close(): Promise<void> {
    this.isClosed = true;
    for (const start of this.queued) start();
    const goodbyes = [...this.idle].map((connection) => this.end(connection));
    await within(GOODBYE_MS, Promise.allSettled([...goodbyes, ...this.calls])).catch(ignore);
    this.dialer.close();
  }

  private async inTurn<T>(leftMs: () => number, work: () => Promise<T>): Promise<T> {
    if (this.turns < MAX_CONNECTIONS) this.turns++;
    else await this.queue(leftMs());
    try {
      if (this.isClosed) throw new Error("it is closed");
      const call = work();
      this.calls.add(call);
      return await call.finally(() => this.calls.delete(call));
    } finally {
      const [next] = this.queued;
      if (next) next();
      else this.turns--;
    }
  }

  /** Until a call that ends hands its turn on. */
  private queue(ms: number): Promise<void> {
    return new Promise((resolve, reject) => {
      const start = (): void => {
        this.queued.delete(start);
        clearTimeout(timer);
        resolve();
      };
      const timer = setTimeout(() => {
        this.queued.delete(start);
        reject(new Error(`no connection was free within ${ms} ms`));
      }, ms);
      this.queued.add(start);
    });
  }

  private async take(leftMs: () => number): Promise<Connection> {
    // The last one used, so that the others can time out.
    for (const connection of [...this.idle].reverse()) {
      if (connection.host === this.host && performance.now() < connection.usableUntil) {
        this.idle.delete(connection);
        clearTimeout(connection.idleTimer);
        return connection;
      }
      void this.end(connection);
    }
    const dialing = this.dial();
    return within(leftMs(), dialing).catch((error: unknown) => {
      dialing.then((late) => this.keep(late), ignore);
      throw error;
    });
  }

  private async dial(): Promise<Connection> {
    const session = await this.dialer.dial();
    const lifeMs = session.isStandby ? STANDBY_MS : Number.POSITIVE_INFINITY;
    const connection = { ...session, usableUntil: performance.now() + lifeMs };
    const lose = (): void => void this.end(connection);
    session.client.once("error", lose).once("end", lose);
    this.host = session.host;
    return connection;
  }

  private keep(connection: Connection): void {
    if (this.isClosed) return void this.end(connection);
    connection.idleTimer = setTimeout(() => this.end(connection), IDLE_MS);
    this.idle.add(connection);
  }

  private end(connection: Connection): Promise<void> {
    connection.usableUntil = 0;
    clearTimeout(connection.idleTimer);
    this.idle.delete(connection);
    return connection.client.end().catch(ignore);
  }
}

export function failureOf(error: unknown, mayHaveWritten: boolean): Failure {
  if (error instanceof NoHost) {
    const failures = error.errors.map((each) => failureOf(each, false));
    return failures.includes("unavailable") ? "unavailable" : (failures[0] ?? "unavailable");
  }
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
