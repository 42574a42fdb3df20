export * from "./pool.js";
export * from "./schema.js";
