export * from "./marks.js";
export * from "./outputs.js";
export * from "./viewed-topics.js";
