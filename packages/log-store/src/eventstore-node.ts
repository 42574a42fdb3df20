import { isIP, type Socket } from "node:net";
import { promisify } from "node:util";
import { within } from "@earmark/runtime";
import {
  type EndPoint,
  EventStoreDBClient,
  type ReadStreamOptions,
  type RecordedEvent,
  StreamNotFoundError,
} from "@eventstore/db-client";
import { GossipClient } from "@eventstore/db-client/generated/gossip_grpc_pb.js";
import type { ClusterInfo } from "@eventstore/db-client/generated/gossip_pb.js";
import shared from "@eventstore/db-client/generated/shared_pb.js";
import {
  type CallOptions,
  Channel,
  type ChannelCredentials,
  connectivityState,
  credentials,
  type Metadata,
} from "@grpc/grpc-js";
import type { EventStoreUrl } from "./eventstore-url.js";

const KEEP_ALIVE_MS = 10_000;
/** The server's largest event, with room for what surrounds it. */
const LARGEST_MESSAGE_BYTES = 17 * 2 ** 20;
/** Of the states in gossip, those of a read-only replica. */
const READ_ONLY_STATES = [12, 13, 14];

const ignore = (): void => {};

/** Members that the client declares as protected. Its version is pinned, and tests cover each. */
interface Internals {
  supports(): Promise<boolean>;
  handleError(): Promise<void>;
  getChannel(): Promise<Channel>;
  callArguments(options: object): [Metadata, CallOptions];
}

export interface Member extends EndPoint {
  readonly isReadOnly: boolean;
}

export const hostOf = ({ address, port }: EndPoint): string => `${address}:${port}`;

/** We closed the connection under a call. */
export class HungUp extends Error {}

/** One connection to one server. The client makes its calls, but neither picks nor replaces it. */
export class ServerNode {
  readonly host: string;
  readonly client: EventStoreDBClient;
  /** Something listens there, whatever it speaks. */
  hasAccepted = false;
  private readonly channel: Channel;
  private readonly sockets = new Set<Socket>();
  /** Fails each call in progress. */
  private readonly calls = new Set<() => void>();
  private isClosed = false;

  constructor(
    readonly endpoint: EndPoint,
    url: EventStoreUrl,
  ) {
    this.host = hostOf(endpoint);
    const orNever = (ms = KEEP_ALIVE_MS): number => (ms < 0 ? 2 ** 31 - 1 : ms);
    this.channel = new Channel(this.host, this.credentialsFor(endpoint, url), {
      "grpc.keepalive_time_ms": orNever(url.keepAliveInterval),
      "grpc.keepalive_timeout_ms": orNever(url.keepAliveTimeout),
      "grpc.max_receive_message_length": LARGEST_MESSAGE_BYTES,
      // Otherwise a new channel would be handed the silent connection of the one that it replaces.
      "grpc.use_local_subchannel_pool": 1,
    });
    this.client = new EventStoreDBClient(
      { endpoint, connectionName: url.connectionName },
      { insecure: !url.pems },
      url.defaultCredentials,
    );
    // Selects plain Append. BatchAppend enforces no deadline, fails the appends of every client in the
    // process together, and throws where nobody can catch it when a reply comes late. Passing
    // credentials with each call would do the same, but not every server is reached with a password.
    this.internals.supports = async () => false;
    this.internals.handleError = async () => {};
    this.internals.getChannel = async () => this.channel;
  }

  get isConnected(): boolean {
    return !this.isClosed && this.channel.getConnectivityState(false) === connectivityState.READY;
  }

  /** Settles as the call does, or fails with `HungUp` when we close. `cancel` runs either way. */
  guard<T>(call: () => Promise<T>, cancel: () => void = ignore): Promise<T> {
    let fail = ignore;
    return new Promise<T>((resolve, reject) => {
      fail = () => reject(new HungUp(`${this.host} was given up`));
      if (this.isClosed) return fail();
      this.calls.add(fail);
      call().then(resolve, reject);
    }).finally(() => {
      this.calls.delete(fail);
      cancel();
    });
  }

  /**
   * Hands events to `take` until it gives false, and says whether the stream exists. The client puts
   * no deadline on reads, so this has its own.
   */
  scan(
    stream: string,
    options: ReadStreamOptions,
    deadlineMs: number,
    take: (event: RecordedEvent) => boolean,
  ): Promise<boolean> {
    let cancel = ignore;
    const drain = async (): Promise<boolean> => {
      const events = this.client.readStream(stream, options).on("error", ignore);
      cancel = () => {
        events.cancel().catch(ignore);
        events.destroy();
      };
      try {
        for await (const { event } of events) if (event && !take(event)) break;
        return true;
      } catch (error) {
        if (error instanceof StreamNotFoundError) return false;
        throw error;
      }
    };
    return this.guard(
      () => within(deadlineMs, drain()),
      () => cancel(),
    );
  }

  /** The cluster as this server knows it. */
  gossip(deadlineMs: number): Promise<Member[]> {
    return this.guard(async () => {
      const gossip = new GossipClient(this.host, credentials.createInsecure(), {
        channelOverride: this.channel,
      });
      const [metadata, options] = this.internals.callArguments({ deadline: deadlineMs });
      const cluster = await promisify<ClusterInfo>((done) =>
        gossip.read(new shared.Empty(), metadata, options, done),
      )();
      return cluster.getMembersList().flatMap((member) => {
        const at = member.getHttpEndPoint();
        const isReadOnly = READ_ONLY_STATES.includes(member.getState());
        return at ? [{ address: at.getAddress(), port: at.getPort(), isReadOnly }] : [];
      });
    });
  }

  close(): void {
    this.isClosed = true;
    for (const fail of this.calls) fail();
    this.channel.close();
    // A channel closes politely, which a silent server would let keep this process alive.
    for (const socket of this.sockets) socket.destroy();
  }

  private get internals(): Internals {
    return this.client as unknown as Internals;
  }

  /** The one place where gRPC shows its sockets. Its version is pinned too. */
  private credentialsFor({ address }: EndPoint, { pems }: EventStoreUrl): ChannelCredentials {
    const made = pems
      ? credentials.createSsl(pems.ca, pems.key, pems.cert)
      : credentials.createInsecure();
    const createConnector = made._createSecureConnector.bind(made);
    made._createSecureConnector = (...args) => {
      const connector = createConnector(...args);
      // TLS forbids an IP address as the server's name. The certificate is still checked against it.
      const { connectionOptions } = connector as { connectionOptions?: { servername?: string } };
      if (isIP(address)) delete connectionOptions?.servername;
      const connect = connector.connect.bind(connector);
      connector.connect = async (socket) => {
        if (this.isClosed) throw new HungUp(`${this.host} was given up`);
        this.hasAccepted = true;
        this.sockets.add(socket.once("close", () => this.sockets.delete(socket)));
        return connect(socket);
      };
      return connector;
    };
    return made;
  }
}
