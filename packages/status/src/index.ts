export * from "./check.js";
export * from "./status.js";
