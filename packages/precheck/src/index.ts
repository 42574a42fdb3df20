export * from "./messages.js";
export * from "./open.js";
export * from "./precheck.js";
export * from "./rebuild.js";
export * from "./settings.js";
export type { PrecheckStores } from "./stores.js";
