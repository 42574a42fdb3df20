export * from "./extension.js";
export * from "./gateway.js";
export * from "./options.js";
export { Problem, problemOf } from "./problem.js";
export { type EventProducer, type ServerEvent, sendEvents, whileConnected } from "./streaming.js";
export { Tokens } from "./tokens.js";
