export { type DebeziumFollowerOptions, followDebezium } from "./debezium/follow.js";
export type { EvmFollowerOptions } from "./evm/options.js";
export { isLoad } from "./feed.js";
export type { TableOptions } from "./options.js";
export { followPostgres, type PostgresFollowerOptions } from "./postgres/follow.js";
export { type Following, readSourceBalances } from "./postgres/snapshot.js";

/** It loads viem, which the other followers do without. */
export const loadEvmFollower = async () => (await import("./evm/follow.js")).followEvm;
