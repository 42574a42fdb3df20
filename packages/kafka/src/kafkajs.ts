// Every use of kafkajs's internals is here; its version is pinned. We take its connections, SASL and
// message codecs, but not its consumer and producer, which hide whether a failed request was sent,
// reuse sequence numbers after a failure, and reset an offset that is out of range in silence.

import { createRequire } from "node:module";
import type { Socket } from "node:net";
import { EarmarkError, type Logger } from "@earmark/runtime";
import { CODECS, type Codec, type Decoder as Decodes, type Encoder as Encodes } from "./codecs.js";
import type { Api, Request, Response } from "./messages.js";
import type { Address, KafkaOptions } from "./options.js";

type Encoded = Encodes & { buffer: Buffer };

interface Exchange {
  request: { encode(): Promise<Encodes> };
  response: { decode(payload: Buffer): Promise<unknown>; parse(decoded: unknown): unknown };
}

interface Authenticating {
  saslAuthenticate<Answer>(exchange: {
    request: { encode(): Promise<Buffer> };
    response: { decode(payload: Buffer): Promise<Answer>; parse(decoded: Answer): Answer };
  }): Promise<Answer>;
}

interface Definition {
  versions: string[];
  protocol(options: { version: number }): (request: object) => Exchange;
}

interface Connection {
  authenticatedAt: unknown;
  sessionLifetime: { toNumber(): number };
  requestQueue: {
    pending: unknown[];
    throttledUntil: number;
    scheduleCheckPendingRequests(): void;
  };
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
const Encoder: new () => Encodes = require("kafkajs/src/protocol/encoder");
const Decoder: new (bytes: Buffer) => Decodes = require("kafkajs/src/protocol/decoder");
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
    encode(value: {
      version: number;
      assignment: Record<string, number[]>;
      userData: Buffer;
    }): Buffer;
    decode(bytes: Buffer): { assignment: Record<string, number[]>; userData: Buffer | null } | null;
  };
} = require("kafkajs/src/consumer/assignerProtocol");

const TOO_OLD = "Earmark needs Kafka 2.4 or later.";

/** The broker does not accept a token. It says why in JSON, as RFC 7628 has it. */
export class TokenRefusal extends Error {}

/** One kafkajs connection. Responses come back as decoded: the caller checks their error codes. */
export class Wire {
  readonly #connection: Connection;
  #versions: Versions = { [apiKeys.ApiVersions]: { maxVersion: 2 } };
  #tokenMessage: Buffer = Buffer.alloc(0);

  constructor(address: Address, options: KafkaOptions, dial: (connected: () => void) => Socket) {
    const { sasl } = options;
    const authenticationProvider = ({ saslAuthenticate }: Authenticating) => ({
      authenticate: () => this.#presentToken(saslAuthenticate),
    });
    this.#connection = new Connection({
      ...address,
      clientId: options.clientId ?? "earmark",
      // kafkajs writes to this object.
      sasl: sasl && {
        ...sasl,
        ...(sasl.mechanism === "oauthbearer" && { authenticationProvider }),
      },
      logger: quietLogger(options.logger),
      socketFactory: ({ onConnect }: { onConnect(): void }) => dial(onConnect),
      // The caller keeps the deadlines; kafkajs would poll for them ten times a second.
      connectionTimeout: 60_000,
      requestTimeout: 60_000,
      enforceRequestTimeout: false,
      // And the caller authenticates again: kafkajs would, for each request of a short session.
      reauthenticationThreshold: -Number.MAX_SAFE_INTEGER,
    });
    // With nothing queued, kafkajs would re-arm this check every millisecond, for ever.
    const queue = this.#connection.requestQueue;
    const schedule = queue.scheduleCheckPendingRequests.bind(queue);
    queue.scheduleCheckPendingRequests = () => {
      if (queue.pending.length > 0) schedule();
    };
    // kafkajs keeps this by the wall clock, so setting that back would hold every request for as long.
    let throttledUntil = 0;
    Object.defineProperty(queue, "throttledUntil", {
      get: () => Date.now() + throttledUntil - performance.now(),
      set: (time: number) => {
        throttledUntil = performance.now() + time - Date.now();
      },
    });
  }

  /** What is left of the wait that the broker asked for. kafkajs holds requests back until then. */
  get throttledMs(): number {
    return Math.max(0, this.#connection.requestQueue.throttledUntil - Date.now());
  }

  async open(): Promise<void> {
    await this.#connection.connect();
    const { apiVersions } = await this.send("ApiVersions", {});
    this.#versions = Object.fromEntries(apiVersions.map((api) => [api.apiKey, api]));
    this.#connection.setVersions(this.#versions);
    this.#connection.setSupportAuthenticationProtocol(true);
  }

  /** For the first time or again. Gives the milliseconds that the session lasts, or 0 for no end. */
  async authenticate(tokenMessage?: Buffer): Promise<number> {
    if (tokenMessage) this.#tokenMessage = tokenMessage;
    this.#connection.authenticatedAt = null;
    await this.#connection.authenticate();
    return this.#connection.sessionLifetime.toNumber();
  }

  async send<Name extends Api>(api: Name, fields: Request<Name>): Promise<Response<Name>> {
    const supported = this.#versions[apiKeys[api]];
    if (!supported) {
      throw new EarmarkError("bad_configuration", `This is no Kafka broker that supports ${api}.`);
    }
    const { request, response } = exchangeOf(api, supported.maxVersion, fields);
    const exchange = { request, response: { ...response, parse: (decoded: unknown) => decoded } };
    return (await this.#connection.send(exchange)) as Response<Name>;
  }

  abandon(error: Error): void {
    this.#connection.rejectRequests(error);
    void this.#connection.disconnect();
  }

  /** kafkajs's own takes the broker's refusal for consent. */
  async #presentToken(send: Authenticating["saslAuthenticate"]): Promise<void> {
    const encode = async () => (new Encoder().writeBytes(this.#tokenMessage) as Encoded).buffer;
    const decode = async (bytes: Buffer) => new Decoder(bytes).readBytes();
    const refusal = await send({ request: { encode }, response: { decode, parse: (it) => it } });
    if (refusal?.length) throw new TokenRefusal(refusal.toString());
  }
}

function exchangeOf<Name extends Api>(api: Name, maxVersion: number, fields: Request<Name>) {
  const theirs = (version: number) => definitions[api].protocol({ version })(fields);
  const codec: Codec<Name> | undefined = CODECS[api];
  if (!codec)
    return theirs(Math.min(maxVersion, Math.max(...definitions[api].versions.map(Number))));
  const [lowest, highest] = codec.versions;
  if (maxVersion < lowest) throw new EarmarkError("bad_configuration", TOO_OLD);
  const apiVersion = Math.min(maxVersion, highest);
  const encode = async () => codec.encode(new Encoder(), fields);
  const request = { apiKey: apiKeys[api], apiName: api, apiVersion, encode };
  if (!codec.decode) return { request, response: theirs(apiVersion).response };
  const decode = async (payload: Buffer) => {
    const decoder = new Decoder(payload);
    return { clientSideThrottleTime: decoder.readInt32(), ...codec.decode?.(decoder) };
  };
  return { request, response: { decode } };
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
