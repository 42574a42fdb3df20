export * from "./commit-watcher.js";
export * from "./database.js";
export * from "./failures.js";
export { Statement, wholeText } from "./statement.js";
