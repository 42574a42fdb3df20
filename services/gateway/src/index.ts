export { auditExtension } from "./audit/index.js";
export { consoleExtension } from "./console.js";
export * from "./extension.js";
export * from "./gateway.js";
export * from "./options.js";
export { precheckExtension } from "./precheck/routes.js";
export { Problem, problemOf } from "./problem.js";
export { type EventProducer, type ServerEvent, sendEvents, whileConnected } from "./streaming.js";
export { Tokens } from "./tokens.js";
