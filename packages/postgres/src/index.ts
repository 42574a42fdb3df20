export { Dialer } from "./dialer.js";
export * from "./pool.js";
export * from "./schema.js";
