export * from "./commit-watcher.js";
export * from "./database.js";
export * from "./failures.js";
export * from "./statement.js";
