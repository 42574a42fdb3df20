export * from "./pool.js";
export * from "./schema.js";
export { Dialer } from "./dialer.js";
