// Every use of kafkajs's internals is here; its version is pinned. We take its connections, SASL and
// message codecs, but not its consumer and producer, which hide whether a failed request was sent,
// reuse sequence numbers after a failure, and reset an offset that is out of range in silence.

import { createRequire } from "node:module";
import type { Socket } from "node:net";
import { EarmarkError, type Logger } from "@earmark/runtime";
import type { Api, Fetched, Request, Response } from "./messages.js";
import type { Address, KafkaOptions } from "./options.js";

interface Encoder {
  writeString(value: string | null): Encoder;
  writeInt16(value: number): Encoder;
  writeInt32(value: number): Encoder;
  writeBytes(value: Buffer): Encoder;
}

interface Decoder {
  readString(): string;
  readInt16(): number;
  readInt32(): number;
  readInt64(): { toString(): string };
  readBytes(): Buffer | null;
  readArray<T>(read: () => T): T[];
}

interface Exchange {
  request: { encode(): Promise<Encoder> };
  response: { decode(payload: Buffer): Promise<unknown>; parse(decoded: unknown): unknown };
}

interface Definition {
  versions: string[];
  protocol(options: { version: number }): (request: object) => Exchange;
}

interface Connection {
  requestQueue: { pending: unknown[]; scheduleCheckPendingRequests(): void };
  connect(): Promise<unknown>;
  authenticate(): Promise<void>;
  send(exchange: Exchange): Promise<unknown>;
  setVersions(versions: Versions): void;
  setSupportAuthenticationProtocol(supported: boolean): void;
  rejectRequests(error: Error): void;
  disconnect(): Promise<unknown>;
}

type Versions = Record<number, { maxVersion: number }>;

const require = createRequire(import.meta.url);
const Connection: new (options: object) => Connection = require("kafkajs/src/network/connection");
const Encoder: new () => Encoder = require("kafkajs/src/protocol/encoder");
const Decoder: new (bytes: Buffer) => Decoder = require("kafkajs/src/protocol/decoder");
const definitions: Record<Api, Definition> = require("kafkajs/src/protocol/requests").requests;
const apiKeys: Record<Api, number> = require("kafkajs/src/protocol/requests/apiKeys");

export const errorCodes: { code: number; type: string; retriable: boolean; message: string }[] =
  require("kafkajs/src/protocol/error").errorCodes;

export const groupProtocol: {
  MemberMetadata: {
    encode(metadata: { version: number; topics: readonly string[]; userData: Buffer }): Buffer;
    decode(bytes: Buffer): { userData: Buffer | null };
  };
  MemberAssignment: {
    encode(value: { version: number; assignment: Record<string, number[]> }): Buffer;
    decode(bytes: Buffer): { assignment: Record<string, number[]> } | null;
  };
} = require("kafkajs/src/consumer/assignerProtocol");

/** The layout that `decodeFetch` reads, and a sign of Kafka 2.3 or later. */
const FETCH_VERSION = 11;

/** One kafkajs connection. Responses come back as decoded: the caller checks their error codes. */
export class Wire {
  readonly #connection: Connection;
  #versions: Versions = { [apiKeys.ApiVersions]: { maxVersion: 2 } };

  constructor(address: Address, options: KafkaOptions, dial: (connected: () => void) => Socket) {
    this.#connection = new Connection({
      ...address,
      clientId: options.clientId ?? "earmark",
      // kafkajs writes to this object.
      sasl: options.sasl && { ...options.sasl },
      logger: quietLogger(options.logger),
      socketFactory: ({ onConnect }: { onConnect(): void }) => dial(onConnect),
      // The caller keeps the deadlines; kafkajs would poll for them ten times a second.
      connectionTimeout: 60_000,
      requestTimeout: 60_000,
      enforceRequestTimeout: false,
    });
    // With nothing queued, kafkajs would re-arm this check every millisecond, for ever.
    const queue = this.#connection.requestQueue;
    const schedule = queue.scheduleCheckPendingRequests.bind(queue);
    queue.scheduleCheckPendingRequests = () => {
      if (queue.pending.length > 0) schedule();
    };
  }

  async open(): Promise<void> {
    await this.#connection.connect();
    const { apiVersions } = await this.send("ApiVersions", {});
    this.#versions = Object.fromEntries(apiVersions.map((api) => [api.apiKey, api]));
    if ((this.#versions[apiKeys.Fetch]?.maxVersion ?? 0) < FETCH_VERSION) {
      throw new EarmarkError("bad_configuration", "Earmark needs Kafka 2.4 or later.");
    }
    this.#connection.setVersions(this.#versions);
    this.#connection.setSupportAuthenticationProtocol(true);
    await this.#connection.authenticate();
  }

  async send<Name extends Api>(api: Name, fields: Request<Name>): Promise<Response<Name>> {
    const supported = this.#versions[apiKeys[api]];
    if (!supported) {
      throw new EarmarkError("bad_configuration", `This is no Kafka broker that supports ${api}.`);
    }
    const definition = definitions[api];
    const version = Math.min(supported.maxVersion, Math.max(...definition.versions.map(Number)));
    const { request, response } = definition.protocol({ version })(fields);
    if (api === "Produce") request.encode = async () => encodeProduce(fields as Request<"Produce">);
    const decode = api === "Fetch" ? decodeFetch : response.decode;
    const exchange: Exchange = { request, response: { decode, parse: (decoded) => decoded } };
    return (await this.#connection.send(exchange)) as Response<Name>;
  }

  abandon(error: Error): void {
    this.#connection.rejectRequests(error);
    void this.#connection.disconnect();
  }
}

const ALL_REPLICAS = -1;

/** Produce, versions 3 to 7, for one batch that is already encoded. */
function encodeProduce(request: Request<"Produce">): Encoder {
  return new Encoder()
    .writeString(request.transactionalId)
    .writeInt16(ALL_REPLICAS)
    .writeInt32(request.timeout)
    .writeInt32(1)
    .writeString(request.topic)
    .writeInt32(1)
    .writeInt32(request.partition)
    .writeBytes(request.batch);
}

/** Fetch, version 11, for one partition, leaving its batches encoded. */
async function decodeFetch(payload: Buffer): Promise<Fetched & { clientSideThrottleTime: number }> {
  const decoder = new Decoder(payload);
  const long = (): string => decoder.readInt64().toString();
  const clientSideThrottleTime = decoder.readInt32();
  const nothing = { clientSideThrottleTime, stable: -1, aborted: [], batches: Buffer.alloc(0) };
  const requestErrorCode = decoder.readInt16();
  decoder.readInt32(); // session
  // A client over its quota is answered with no topics at all.
  if (decoder.readInt32() === 0) return { ...nothing, errorCode: requestErrorCode };
  decoder.readString(); // topic
  if (decoder.readInt32() === 0) return { ...nothing, errorCode: requestErrorCode };
  decoder.readInt32(); // partition
  const errorCode = decoder.readInt16();
  long(); // high watermark
  const stable = Number(long());
  long(); // first offset
  const aborted = decoder.readArray(() => ({
    producerId: BigInt(long()),
    firstOffset: Number(long()),
  }));
  decoder.readInt32(); // preferred replica
  const batches = decoder.readBytes() ?? nothing.batches;
  return { clientSideThrottleTime, errorCode, stable, aborted, batches };
}

/** Failures reach the caller as errors, so they are detail here. Its debug lines hold payloads. */
function quietLogger(logger: Logger): object {
  const detail = (message: string): void => logger.debug({ library: "kafkajs" }, message);
  const adapter = {
    debug() {},
    info: detail,
    warn: detail,
    error: detail,
    namespace: () => adapter,
  };
  return adapter;
}
