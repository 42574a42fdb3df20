import type { CallerOptions, ClientOptions } from "@earmark/client";
import type { Settings } from "@earmark/core";
import type { KafkaOptions } from "@earmark/kafka";
import type { Format } from "@earmark/protocol";
import type { SchemaRegistryOptions } from "@earmark/schema-registry";
import type { TopicNameOptions } from "@earmark/topics";

interface CommonOptions extends CallerOptions, ClientOptions {}

export interface GatewayConnectOptions extends CommonOptions {
  /** The gateway, such as `http://127.0.0.1:8080`. */
  readonly url: string | URL;
  readonly token?: string | undefined;
}

interface StoreConnectOptions extends CommonOptions, TopicNameOptions {
  /** `esdb://…` or `postgres://…`. */
  readonly log?: string | undefined;
  readonly logName?: string | undefined;
  /** For topics that are created. */
  readonly partitions?: number | undefined;
  /** Of what is written to topics. Avro when absent. */
  readonly format?: Format | undefined;
  /** Its URL, or that with credentials. To write the format `confluent`, and for an embedded scheduler. */
  readonly schemaRegistry?: string | SchemaRegistryOptions | undefined;
}

export interface KafkaConnectOptions extends StoreConnectOptions {
  /** `HOST:PORT[,…]`, a list of those, or brokers with TLS and SASL settings. */
  readonly kafka: string | readonly string[] | Omit<KafkaOptions, "logger">;
  /** Where the embedded log is, for the methods that read the log. */
  readonly data?: string | undefined;
}

export interface EmbeddedConnectOptions extends StoreConnectOptions {
  /** The directory of the embedded stores. It is created if need be. */
  readonly data: string;
  /** Of the scheduler in this process. */
  readonly settings?: Partial<Settings> | undefined;
  /** With false, no scheduler or projector runs here, not even as a standby. */
  readonly services?: boolean | undefined;
  /** Stores the topics whole, for an earlier release or a second log in the same directory. Slower. */
  readonly keepTopics?: boolean | undefined;
}

export type TransportOptions = GatewayConnectOptions | KafkaConnectOptions | EmbeddedConnectOptions;
