export * from "./certificate.js";
export * from "./debezium.js";
export * from "./eventstore.js";
export * from "./kafka.js";
export * from "./postgres.js";
export * from "./process.js";
export * from "./redis.js";
export * from "./schema-registry/apicurio.js";
