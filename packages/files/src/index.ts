export { type BalanceFile, readBalanceFile } from "./balance-file.js";
export { type EventFile, openEventFile } from "./event-file.js";
export { Spool } from "./spool.js";
