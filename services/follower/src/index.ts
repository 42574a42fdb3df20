export { type DebeziumFollowerOptions, followDebezium } from "./debezium/follow.js";
export { isLoad } from "./feed.js";
export type { TableOptions } from "./options.js";
export { followPostgres, type PostgresFollowerOptions } from "./postgres/follow.js";
export { type Following, readSourceBalances } from "./postgres/snapshot.js";
