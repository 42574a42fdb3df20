export { readAddressFile } from "./address-file.js";
export { type BalanceFile, readBalanceFile, readBalancesInto } from "./balance-file.js";
export { type EventFile, openEventFile } from "./event-file.js";
export { Spool } from "./spool.js";
