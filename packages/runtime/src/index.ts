export * from "./clock.js";
export * from "./errors.js";
export * from "./health.js";
export * from "./logger.js";
export * from "./metrics.js";
export * from "./monitor.js";
export * from "./secrets.js";
export * from "./supervise.js";
