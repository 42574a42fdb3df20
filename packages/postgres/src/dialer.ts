import { Socket } from "node:net";
import { messageOf, within } from "@earmark/runtime";
import pg from "pg";
import { type Addresses, parseAddresses, type SessionKind } from "./url.js";

const ignore = (): void => {};

interface Role {
  readonly isStandby: boolean;
  readonly isReadOnly: boolean;
}

export interface Session extends Role {
  readonly client: pg.Client;
  /** As HOST:PORT. */
  readonly host: string;
}

interface Host {
  readonly name: string;
  readonly urls: readonly string[];
}

const ROLE = `SELECT pg_is_in_recovery() AS "isStandby",
  current_setting('transaction_read_only')::boolean AS "isReadOnly"`;

function objection(wanted: SessionKind, { isStandby, isReadOnly }: Role): string | false {
  if (wanted === "read-write") return isReadOnly && "it is read-only";
  if (wanted === "read-only") return !isReadOnly && "it is not read-only";
  if (wanted.endsWith("primary")) return isStandby && "it is a standby";
  return wanted !== "any" && !isStandby && "it is not a standby";
}

/** No host would do. The message has the reason of each. */
export class NoHost extends AggregateError {}

/** Makes connections as libpq does: to the first of a URL's hosts that is of the kind wanted. */
export class Dialer {
  /** Names the database without its credentials. */
  readonly place: string;
  /** A host that would not do goes last, so that it holds up only one connection. */
  private hosts: Host[];
  private readonly addresses: Addresses;
  private readonly sockets = new Set<Socket>();
  private isClosed = false;

  /** Throws if the URL is malformed. `settings` are statements for each new connection. */
  constructor(
    url: string,
    private readonly applicationName: string,
    private readonly deadlineMs: number,
    private readonly settings: string,
  ) {
    this.addresses = parseAddresses(url);
    let database: string | undefined;
    this.hosts = this.addresses.hosts.map((urls) => {
      const client = new pg.Client(urls[0]);
      database = client.database;
      return { name: `${client.host}:${client.port}`, urls };
    });
    this.place = `postgres://${this.hosts.map(({ name }) => name).join()}/${database}`;
  }

  async dial(): Promise<Session> {
    const { wanted } = this.addresses;
    const errors: unknown[] = [];
    const reasons: string[] = [];
    const unwanted: Session[] = [];
    try {
      for (const host of this.hosts) {
        const failures: unknown[] = [];
        const session = await this.reach(host, failures);
        const unfit = session && objection(wanted, session);
        if (session && !unfit) return session;
        if (session) unwanted.push(session);
        const causes = unfit ? [new Error(unfit)] : failures;
        const reason = [...new Set(causes.map(messageOf))].join(", and then ");
        errors.push(...causes);
        reasons.push(this.hosts.length > 1 ? `${host.name}: ${reason}` : reason);
        // A server that refuses the role or the database speaks for all of them.
        if (causes.some(isRefusal)) throw new NoHost(causes.filter(isRefusal), reasons.join("; "));
        this.hosts = [...this.hosts.filter((each) => each !== host), host];
      }
      const second = wanted.startsWith("prefer") && unwanted.shift();
      if (second) return second;
      throw new NoHost(errors, reasons.join("; "));
    } finally {
      for (const { client } of unwanted) client.end().catch(ignore);
    }
  }

  /** A silent server would never close its side, and so keep this process alive. */
  close(): void {
    this.isClosed = true;
    for (const socket of this.sockets) socket.destroy();
  }

  private async reach({ name, urls }: Host, failures: unknown[]): Promise<Session | undefined> {
    const { length } = this.hosts;
    // Silent hosts must leave the last one, and the call itself, some of the deadline.
    const shareMs = length === 1 ? this.deadlineMs : Math.ceil(this.deadlineMs / (length + 1));
    const patienceMs = Math.min(shareMs, this.addresses.connectMs ?? shareMs);
    for (const connectionString of urls) {
      if (this.isClosed) break;
      const socket = new Socket().once("close", () => this.sockets.delete(socket));
      this.sockets.add(socket);
      const client = new pg.Client({
        connectionString,
        fallback_application_name: this.applicationName,
        keepAlive: true,
        keepAliveInitialDelayMillis: 10_000,
        stream: () => socket,
      }).on("error", ignore);
      try {
        return { client, host: name, ...(await within(patienceMs, this.greet(client))) };
      } catch (error) {
        const hasAnswered = socket.bytesRead > 0;
        socket.destroy();
        failures.push(error);
        if (!hasAnswered) break;
      }
    }
    return undefined;
  }

  private async greet(client: pg.Client): Promise<Role> {
    await client.connect();
    // Several statements give a result each, which the driver's types do not know.
    const results = [await client.query<Role>(`${this.settings}; ${ROLE}`)].flat();
    return results.at(-1)?.rows[0] as Role;
  }
}

function isRefusal(error: unknown): boolean {
  return error instanceof pg.DatabaseError && /^(28|3D|42)/.test(error.code ?? "");
}
