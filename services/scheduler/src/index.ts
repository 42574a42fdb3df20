export * from "./options.js";
export * from "./service.js";
export * from "./thread.js";
