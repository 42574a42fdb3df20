export { type DebeziumFollowerOptions, followDebezium } from "./debezium/follow.js";
export { followPostgres, type PostgresFollowerOptions } from "./postgres/follow.js";
export { isLoad } from "./postgres/opening.js";
export { type Following, readSourceBalances } from "./postgres/snapshot.js";
export type { TableOptions } from "./postgres/tables.js";
