import { once } from "node:events";
import { type AddressInfo, connect, createServer, type Server, type Socket } from "node:net";
import { LOOPBACK } from "../process.js";

/** A node's id, or the client id of any other program. */
export type Party = number | string;

/** The client ids under which a broker calls other nodes. */
const BROKER_CLIENT_ID = /^(?:broker-|raft-client-|AddPartitionsManager-client-)?(\d+)(?:-|$)/;
const CLIENT_ID_AT = 14;

interface Connection {
  readonly link: string;
  readonly sockets: Socket[];
}

/** Proxies on loopback, one before each node, that tell callers apart by their first request. */
export class Network {
  readonly #servers: Server[] = [];
  readonly #connections = new Set<Connection>();
  readonly #cut = new Set<string>();

  /** Gives the port on which node `to` is then reached. */
  async proxy(to: number, port: number): Promise<number> {
    const server = createServer({ noDelay: true }, (caller) => {
      caller.on("error", () => {});
      caller.once("data", (first) => this.#connect(caller.pause(), first, to, port));
    });
    this.#servers.push(server);
    await once(server.listen(0, LOOPBACK), "listening");
    return (server.address() as AddressInfo).port;
  }

  /** What `from` sends to node `to`, and its answers, vanish. Neither end is told. */
  cut(from: Party, to: number): void {
    const link = `${from} ${to}`;
    this.#cut.add(link);
    for (const connection of this.#connections) {
      if (connection.link === link) for (const socket of connection.sockets) socket.unpipe();
    }
  }

  /** Mends every link. Connections that were open on a cut one are reset. */
  mend(): void {
    this.#reset(({ link }) => this.#cut.has(link));
    this.#cut.clear();
  }

  close(): void {
    for (const server of this.#servers) server.close();
    this.#reset(() => true);
  }

  #connect(caller: Socket, first: Buffer, to: number, port: number): void {
    const link = `${partyOf(first)} ${to}`;
    const connection = { link, sockets: [caller] };
    if (!this.#cut.has(link)) {
      const node = connect({ host: LOOPBACK, port, noDelay: true }).on("error", () => {});
      node.write(first);
      caller.pipe(node).pipe(caller);
      connection.sockets.push(node);
    }
    this.#connections.add(connection);
    for (const socket of connection.sockets) {
      socket.on("close", () => {
        if (this.#cut.has(link)) return;
        this.#connections.delete(connection);
        for (const each of connection.sockets) each.destroySoon();
      });
    }
  }

  #reset(isMeant: (connection: Connection) => boolean): void {
    for (const connection of [...this.#connections].filter(isMeant)) {
      this.#connections.delete(connection);
      for (const socket of connection.sockets) socket.destroy();
    }
  }
}

function partyOf(request: Buffer): Party {
  if (request.length < CLIENT_ID_AT) return "";
  const end = CLIENT_ID_AT + request.readInt16BE(CLIENT_ID_AT - 2);
  const clientId = request.toString("utf8", CLIENT_ID_AT, end);
  return BROKER_CLIENT_ID.exec(clientId)?.[1] ?? clientId;
}
