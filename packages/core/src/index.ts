export * from "./events.js";
export * from "./facts.js";
export * from "./settings.js";
