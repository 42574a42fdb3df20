export * from "./kafka.js";
export * from "./process.js";
