import type { Caller } from "@earmark/client";
import type { JsonObject } from "@earmark/protocol";
import type { Environment } from "@earmark/runtime";
import type { Stores } from "@earmark/stores";

export interface Opened<Kind = Connection> {
  readonly caller: Caller;
  readonly connection: Kind;
  /** Follows the caller's own close. */
  close(): Promise<void>;
}

/** What `connect` has opened, for the parts of the client that add methods to it. */
export type Connection = GatewayConnection | DirectConnection;

export interface GatewayConnection {
  readonly kind: "gateway";
  /** Sends JSON with the token, resolves with the parsed answer, and throws a problem as the client's error. */
  request(method: "GET" | "POST", path: string, body?: JsonObject): Promise<unknown>;
}

/** Over Kafka, or the embedded stores. */
export interface DirectConnection {
  readonly kind: "direct";
  readonly stores: Stores;
  readonly environment: Environment;
  /** False over Kafka unless the caller named a log. */
  readonly hasLog: boolean;
  /** Runs when the client closes, before the stores do. */
  onClose(close: () => Promise<void>): void;
}
