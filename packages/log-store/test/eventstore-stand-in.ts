/**
 * A stand-in for an EventStoreDB node, for tests only. It speaks the real gRPC protocol to the real
 * client, but keeps events in memory, and proves nothing about the real server.
 */
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { connect, createServer, type Socket } from "node:net";
import { Metadata, Server, ServerCredentials, status } from "@grpc/grpc-js";
import { StandInStreams, type StoredEvent } from "./stand-in-streams.js";

const require = createRequire(import.meta.url);
const generated = (name) => require(`@eventstore/db-client/generated/${name}.js`);
const { AppendResp, BatchAppendResp, DeleteResp, ReadResp, TombstoneResp } =
  generated("streams_pb");
const shared = generated("shared_pb");
const { Status } = generated("status_pb");
const { SupportedMethod, SupportedMethods } = generated("serverfeatures_pb");
const { ClusterInfo, EndPoint, MemberInfo } = generated("gossip_pb");
const { Any } = createRequire(require.resolve("@eventstore/db-client"))(
  "google-protobuf/google/protobuf/any_pb.js",
);

const BACKWARDS = 1;

export type AppendFault =
  /** Answers UNAVAILABLE without writing. */
  | "fail"
  /** Writes, then answers UNAVAILABLE. */
  | "fail-after-write"
  /** Writes, then says nothing. */
  | "drop-reply"
  /** Neither writes nor answers. */
  | "hang";

/** With the files of a certificate, it speaks TLS. */
export async function startEventStoreStandIn(tls?: { cert: string; key: string }) {
  const standIn = new EventStoreStandIn(tls);
  await standIn.restart();
  return standIn;
}

/** Nodes that share their streams. The first leads. */
export async function startStandInCluster(size = 3, tls?) {
  const nodes = await Promise.all(Array.from({ length: size }, () => startEventStoreStandIn(tls)));
  const hosts = nodes.map(({ port }) => `127.0.0.1:${port}`);
  const cluster = {
    nodes,
    url: `esdb://${hosts}${tls ? "" : "?tls=false"}`,
    /** Null starts an election. A silent node does not hear of it. */
    elect(leader) {
      for (const node of nodes) if (!node.isSilent) node.leader = leader;
    },
    stop: () => Promise.all(nodes.map((node) => node.stop())),
  };
  for (const node of nodes) Object.assign(node, { peers: nodes, streams: nodes[0].streams });
  cluster.elect(nodes[0]);
  return cluster;
}

export class EventStoreStandIn {
  port = 0;
  streams = new StandInStreams();
  /** Each append takes the first of these. */
  readonly appendFaults: AppendFault[] = [];
  /** Each read takes the first of these, and fails or hangs after its first event. */
  readonly readFaults: ("fail" | "hang")[] = [];
  readonly calls = { append: 0, batchAppend: 0, subscribe: 0 };
  /** Reads and subscriptions in progress. */
  readonly openCalls = new Set<{ end(): void }>();
  maxAppendBytes = 2 ** 20;
  /** As USER:PASSWORD. A client sends it only over TLS. */
  login: string | undefined;
  /** Whether the caller lacks `$r`, `$w`, `$mr` or `$mw` on a stream. */
  denies = (_right: string, _stream: string) => false;
  /** Whom this node takes for the leader. Null if it knows of none. */
  leader: EventStoreStandIn | null = this;
  peers: EventStoreStandIn[] = [];
  isSilent = false;

  private server: Server | undefined;
  private front;
  private readonly sockets = new Set<Socket>();

  constructor(private readonly tls) {}

  get url() {
    return `esdb://127.0.0.1:${this.port}${this.tls ? "" : "?tls=false"}`;
  }

  /** As a paused process: connections are accepted and stay open, but no byte is read. */
  fallSilent() {
    this.isSilent = true;
    for (const socket of this.sockets) socket.unpipe().pause();
  }

  /** From its peers. It goes on answering, from what it has, whoever does not ask for the leader. */
  cutOff() {
    Object.assign(this, { streams: this.streams.copy(), leader: null, peers: [] });
  }

  /** Drops every connection. The events stay, for `restart`. */
  async stop() {
    this.front?.close();
    for (const socket of this.sockets) socket.destroy();
    this.server?.forceShutdown();
    [this.front, this.server, this.isSilent] = [undefined, undefined, false];
  }

  async restart() {
    await this.stop();
    const server = new Server();
    server.addService(generated("streams_grpc_pb").StreamsService, {
      read: (call) => this.read(call),
      append: (call, reply) => this.append(call, reply),
      batchAppend: (call) => this.batchAppend(call),
      delete: ({ request }, reply) => {
        this.streams.softDelete(nameOf(request.getOptions()));
        reply(null, new DeleteResp());
      },
      tombstone: ({ request }, reply) => {
        this.streams.tombstones.add(nameOf(request.getOptions()));
        reply(null, new TombstoneResp());
      },
    });
    server.addService(generated("serverfeatures_grpc_pb").ServerFeaturesService, {
      getSupportedMethods: (_, reply) => reply(null, supportedMethods()),
    });
    server.addService(generated("gossip_grpc_pb").GossipService, {
      read: (_, reply) => reply(null, clusterOf(this)),
    });
    const pair = this.tls && {
      cert_chain: readFileSync(this.tls.cert),
      private_key: readFileSync(this.tls.key),
    };
    const credentials = pair
      ? ServerCredentials.createSsl(null, [pair])
      : ServerCredentials.createInsecure();
    const inner = await new Promise((resolve, reject) =>
      server.bindAsync("127.0.0.1:0", credentials, (error, port) =>
        error ? reject(error) : resolve(port),
      ),
    );
    this.server = server;
    this.front = createServer({ noDelay: true, pauseOnConnect: true }, (outer) => {
      const ends = this.isSilent ? [outer] : [outer, connect(inner, "127.0.0.1").setNoDelay()];
      for (const socket of ends) {
        this.sockets.add(socket);
        socket.on("error", () => {});
        socket.on("close", () => {
          this.sockets.delete(socket);
          if (!this.isSilent) for (const end of ends) end.destroy();
        });
      }
      if (ends[1]) outer.pipe(ends[1]).pipe(outer);
    });
    await once(this.front.listen(this.port, "127.0.0.1"), "listening");
    this.port = this.front.address().port;
  }

  /** Ends subscriptions without an error, as the real server may. */
  endSubscriptions() {
    for (const call of this.openCalls) call.end();
  }

  /** In the real server's order. Like its own, no refusal of a right or a password names the stream. */
  private refusal(call, stream: string, access: "r" | "w") {
    const login = `Basic ${Buffer.from(this.login ?? "").toString("base64")}`;
    if (this.login && call.metadata.get("authorization")[0] !== login)
      return { code: status.UNAUTHENTICATED, details: "Unauthenticated" };
    const right = `$${stream.startsWith("$$") ? "m" : ""}${access}`;
    if (this.denies(right, stream.replace(/^\$\$/, "")))
      return { ...exception(status.PERMISSION_DENIED, "access-denied"), details: "Access Denied" };
    if (this.leader !== this && call.metadata.get("requires-leader")[0] === "true") {
      if (!this.leader) return { code: status.UNAVAILABLE, details: "Server Is Not Ready" };
      return exception(status.NOT_FOUND, "not-leader", {
        "leader-endpoint-host": "127.0.0.1",
        "leader-endpoint-port": this.leader.port,
      });
    }
    if (!this.streams.isTombstoned(stream)) return undefined;
    const deleted = exception(status.FAILED_PRECONDITION, "stream-deleted", {
      "stream-name": stream,
    });
    return { ...deleted, details: `Event stream '${stream}' is deleted.` };
  }

  private write(stream: string, expected: number | "any", events: StoredEvent[]) {
    const bytes = events.reduce((sum, { data, type }) => sum + data.length + 2 * type.length, 0);
    if (bytes > this.maxAppendBytes) return { outcome: "too-large", last: -1 };
    return this.streams.write(stream, expected, events);
  }

  private append(call, reply) {
    this.calls.append++;
    const events: StoredEvent[] = [];
    let options;
    call.on("data", (request) => {
      if (request.hasOptions()) options = request.getOptions();
      else events.push(toStored(request.getProposedMessage()));
    });
    call.on("end", () => {
      // A cancelled call ends too, perhaps before its event came.
      if (call.cancelled || events.length === 0) return;
      const refusal = this.refusal(call, nameOf(options), "w");
      if (refusal) return reply(refusal);
      const fault = this.appendFaults.shift();
      if (fault === "hang") return;
      if (fault === "fail") return reply({ code: status.UNAVAILABLE, details: "Not ready" });
      const expected = options.hasRevision() ? Number(options.getRevision()) : unnumbered(options);
      const { outcome, last } = this.write(nameOf(options), expected, events);
      if (fault === "drop-reply") return;
      if (fault) return reply({ code: status.UNAVAILABLE, details: "Connection dropped" });
      if (outcome === "too-large") {
        const size = { "maximum-append-size": this.maxAppendBytes };
        return reply(exception(status.INVALID_ARGUMENT, "maximum-append-size-exceeded", size));
      }
      if (outcome === "success") {
        const success = new AppendResp.Success().setCurrentRevision(`${last}`);
        return reply(null, new AppendResp().setSuccess(success));
      }
      const wrong = new AppendResp.WrongExpectedVersion();
      if (last >= 0) wrong.setCurrentRevision(`${last}`);
      reply(null, new AppendResp().setWrongExpectedVersion(wrong));
    });
  }

  /** Takes only appends that come in one message, as all below the client's batch size do. */
  private batchAppend(call) {
    call.on("end", () => call.end());
    call.on("data", (request) => {
      this.calls.batchAppend++;
      const fault = this.appendFaults.shift();
      if (fault === "hang") return;
      if (fault === "fail") return call.emit("error", { code: status.UNAVAILABLE });
      const options = request.getOptions();
      const { outcome, last } = this.write(
        nameOf(options),
        options.hasStreamPosition() ? Number(options.getStreamPosition()) : unnumbered(options),
        request.getProposedMessagesList().map(toStored),
      );
      if (fault === "drop-reply") return;
      if (fault) return call.emit("error", { code: status.UNAVAILABLE });
      const response = new BatchAppendResp()
        .setCorrelationId(request.getCorrelationId())
        .setStreamIdentifier(options.getStreamIdentifier());
      if (outcome === "success") {
        response.setSuccess(new BatchAppendResp.Success().setCurrentRevision(`${last}`));
      } else {
        const name = outcome === "conflict" ? "WrongExpectedVersion" : "MaximumAppendSizeExceeded";
        const details = new Any();
        details.pack(new shared[name]().serializeBinary(), `event_store.client.${name}`);
        response.setError(new Status().setDetails(details));
      }
      call.write(response);
    });
  }

  private read(call) {
    const options = call.request.getOptions();
    const where = options.getStream();
    const stream = nameOf(where);
    const refusal = this.refusal(call, stream, "r");
    if (refusal) return call.emit("error", refusal);
    this.openCalls.add(call);
    call.on("close", () => this.openCalls.delete(call));
    if (options.hasSubscription()) return this.subscribe(call, stream, where);

    const events = this.streams.isSoftDeleted(stream) ? undefined : this.streams.get(stream);
    const fault = this.readFaults.shift();
    if (!events && !fault) {
      const notFound = new ReadResp.StreamNotFound().setStreamIdentifier(identifierOf(stream));
      call.write(new ReadResp().setStreamNotFound(notFound));
      return call.end();
    }
    const [first, last] = [this.streams.firstRevision(stream), (events?.length ?? 0) - 1];
    const from = where.hasEnd() ? last + 1 : Number(where.getRevision());
    const step = options.getReadDirection() === BACKWARDS ? -1 : 1;
    let revision = step > 0 ? Math.max(from, first) : Math.min(from, last);
    let left = fault ? 1 : Number(options.getCount());
    for (; left > 0 && revision >= first && revision <= last; left--, revision += step) {
      call.write(toResponse(stream, revision, events?.[revision]));
    }
    if (fault === "fail") call.emit("error", { code: status.UNAVAILABLE, details: "Dropped" });
    if (!fault) call.end();
  }

  private subscribe(call, stream: string, where) {
    this.calls.subscribe++;
    // Unlike a read, a subscription starts after the revision that it names.
    let next = where.hasRevision() ? Number(where.getRevision()) + 1 : 0;
    if (where.hasEnd()) next = this.streams.get(stream)?.length ?? 0;
    const send = () => {
      const events = this.streams.get(stream) ?? [];
      next = Math.max(next, this.streams.firstRevision(stream));
      for (; next < events.length && call.writable; next++) {
        call.write(toResponse(stream, next, events[next]));
      }
    };
    call.write(new ReadResp().setConfirmation(new ReadResp.SubscriptionConfirmation()));
    const { appended } = this.streams;
    appended.on(`to ${stream}`, send);
    call.on("close", () => appended.off(`to ${stream}`, send));
    send();
  }
}

const nameOf = (options) => Buffer.from(options.getStreamIdentifier().getStreamName()).toString();
const identifierOf = (stream) => new shared.StreamIdentifier().setStreamName(Buffer.from(stream));
const unnumbered = (options) => (options.hasNoStream() ? -1 : "any");

function toStored(message): StoredEvent {
  return {
    id: message.getId().getString(),
    type: message.getMetadataMap().get("type"),
    contentType: message.getMetadataMap().get("content-type"),
    data: message.getData_asU8(),
  };
}

function toResponse(stream, revision, { id, type, contentType, data, createdMs = 0 }) {
  const event = new ReadResp.ReadEvent.RecordedEvent()
    .setId(new shared.UUID().setString(id))
    .setStreamIdentifier(identifierOf(stream))
    .setStreamRevision(`${revision}`)
    .setData(data);
  event
    .getMetadataMap()
    .set("type", type)
    .set("content-type", contentType)
    .set("created", `${createdMs}0000`);
  return new ReadResp().setEvent(new ReadResp.ReadEvent().setEvent(event));
}

function exception(code, name, fields = {}) {
  const metadata = new Metadata();
  for (const [key, value] of Object.entries({ exception: name, ...fields })) {
    metadata.set(key, `${value}`);
  }
  return { code, details: name, metadata };
}

function supportedMethods() {
  const methods = ["read", "append", "batchappend"].map((name) =>
    new SupportedMethod().setServiceName("event_store.client.streams.streams").setMethodName(name),
  );
  return new SupportedMethods().setEventStoreServerVersion("24.10.0").setMethodsList(methods);
}

function clusterOf(teller) {
  const { LEADER, FOLLOWER, PREREPLICA } = MemberInfo.VNodeState;
  const nodes = new Set([teller, teller.leader ?? teller, ...teller.peers]);
  const members = [...nodes].map((node) =>
    new MemberInfo()
      .setState(node === teller.leader ? LEADER : teller.leader ? FOLLOWER : PREREPLICA)
      .setIsAlive(!node.isSilent || node === teller.leader)
      .setHttpEndPoint(new EndPoint().setAddress("127.0.0.1").setPort(node.port)),
  );
  return new ClusterInfo().setMembersList(members);
}
