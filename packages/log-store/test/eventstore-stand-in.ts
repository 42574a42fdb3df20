/**
 * A stand-in for an EventStoreDB node, for tests only. It speaks the real gRPC protocol to the real
 * client, but keeps events in memory, and proves nothing about the real server.
 */
import { EventEmitter } from "node:events";
import { createRequire } from "node:module";
import { Metadata, Server, ServerCredentials, status } from "@grpc/grpc-js";

const require = createRequire(import.meta.url);
const generated = (name) => require(`@eventstore/db-client/generated/${name}.js`);
const { AppendResp, BatchAppendResp, ReadResp } = generated("streams_pb");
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

export interface StoredEvent {
  id: string;
  type: string;
  contentType: string;
  data: Uint8Array;
}

export async function startEventStoreStandIn() {
  const standIn = new EventStoreStandIn();
  await standIn.restart();
  return standIn;
}

export class EventStoreStandIn {
  port = 0;
  readonly streams = new Map<string, StoredEvent[]>();
  /** Each append takes the first of these. */
  readonly appendFaults: AppendFault[] = [];
  /** Each read takes the first of these, and fails or hangs after its first event. */
  readonly readFaults: ("fail" | "hang")[] = [];
  readonly calls = { append: 0, batchAppend: 0, subscribe: 0 };
  /** Reads and subscriptions in progress. */
  readonly openCalls = new Set<{ end(): void }>();
  maxAppendBytes = 2 ** 20;
  /** Answers every call with this gRPC status. */
  refuseWith: status | undefined;
  /** Makes this node a follower of that one. */
  leader: EventStoreStandIn | undefined;

  private server: Server | undefined;
  private readonly appended = new EventEmitter().setMaxListeners(0);

  get url() {
    return `esdb://127.0.0.1:${this.port}?tls=false`;
  }

  /** Drops every connection. The events stay, for `restart`. */
  async stop() {
    this.server?.forceShutdown();
    this.server = undefined;
  }

  async restart() {
    await this.stop();
    const server = new Server();
    server.addService(generated("streams_grpc_pb").StreamsService, {
      read: (call) => this.read(call),
      append: (call, reply) => this.append(call, reply),
      batchAppend: (call) => this.batchAppend(call),
    });
    server.addService(generated("serverfeatures_grpc_pb").ServerFeaturesService, {
      getSupportedMethods: (_, reply) => reply(null, supportedMethods()),
    });
    server.addService(generated("gossip_grpc_pb").GossipService, {
      read: (_, reply) => reply(null, clusterOf(this.leader ?? this)),
    });
    this.port = await new Promise((resolve, reject) =>
      server.bindAsync(
        `127.0.0.1:${this.port}`,
        ServerCredentials.createInsecure(),
        (error, port) => (error ? reject(error) : resolve(port)),
      ),
    );
    this.server = server;
  }

  /** Ends subscriptions without an error, as the real server may. */
  endSubscriptions() {
    for (const call of this.openCalls) call.end();
  }

  private refusal(call) {
    if (this.refuseWith) return { code: this.refuseWith, details: "Refused" };
    if (!this.leader || call.metadata.get("requires-leader")[0] !== "true") return undefined;
    return exception(status.NOT_FOUND, "not-leader", {
      "leader-endpoint-host": "127.0.0.1",
      "leader-endpoint-port": this.leader.port,
    });
  }

  /** Like the real server, it tells a repeat by its ids, and never looks at the data. */
  private write(stream: string, expected: number | "any", events: StoredEvent[]) {
    const bytes = events.reduce((sum, { data, type }) => sum + data.length + 2 * type.length, 0);
    if (bytes > this.maxAppendBytes) return { outcome: "too-large", last: -1 };
    const stored = this.streams.get(stream) ?? [];
    if (expected === "any" || expected === stored.length - 1) {
      stored.push(...events);
      this.streams.set(stream, stored);
      this.appended.emit(`to ${stream}`);
      return { outcome: "success", last: stored.length - 1 };
    }
    return events.every(({ id }, index) => stored[expected + 1 + index]?.id === id)
      ? { outcome: "success", last: expected + events.length }
      : { outcome: "conflict", last: stored.length - 1 };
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
      const refusal = this.refusal(call);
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

  private firstRevision(stream: string): number {
    const metadata = this.streams.get(`$$${stream}`)?.at(-1);
    return (metadata && JSON.parse(Buffer.from(metadata.data).toString()).$tb) ?? 0;
  }

  private read(call) {
    const refusal = this.refusal(call);
    if (refusal) return call.emit("error", refusal);
    this.openCalls.add(call);
    call.on("close", () => this.openCalls.delete(call));

    const options = call.request.getOptions();
    const where = options.getStream();
    const stream = nameOf(where);
    if (options.hasSubscription()) return this.subscribe(call, stream, where);

    const events = this.streams.get(stream);
    const fault = this.readFaults.shift();
    if (!events && !fault) {
      const notFound = new ReadResp.StreamNotFound().setStreamIdentifier(identifierOf(stream));
      call.write(new ReadResp().setStreamNotFound(notFound));
      return call.end();
    }
    const [first, last] = [this.firstRevision(stream), (events?.length ?? 0) - 1];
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
      next = Math.max(next, this.firstRevision(stream));
      for (; next < events.length && call.writable; next++) {
        call.write(toResponse(stream, next, events[next]));
      }
    };
    call.write(new ReadResp().setConfirmation(new ReadResp.SubscriptionConfirmation()));
    this.appended.on(`to ${stream}`, send);
    call.on("close", () => this.appended.off(`to ${stream}`, send));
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

function toResponse(stream, revision, { id, type, contentType, data }) {
  const event = new ReadResp.ReadEvent.RecordedEvent()
    .setId(new shared.UUID().setString(id))
    .setStreamIdentifier(identifierOf(stream))
    .setStreamRevision(`${revision}`)
    .setData(data);
  event.getMetadataMap().set("type", type).set("content-type", contentType).set("created", "0");
  return new ReadResp().setEvent(new ReadResp.ReadEvent().setEvent(event));
}

function exception(code, name, fields) {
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

function clusterOf(leader) {
  const member = new MemberInfo()
    .setState(MemberInfo.VNodeState.LEADER)
    .setIsAlive(true)
    .setHttpEndPoint(new EndPoint().setAddress("127.0.0.1").setPort(leader.port));
  return new ClusterInfo().setMembersList([member]);
}
