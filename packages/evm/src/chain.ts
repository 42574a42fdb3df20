export * from "./addresses.js";
export * from "./marks.js";
export * from "./node.js";
export * from "./notebook.js";
export * from "./tokens.js";
