export * from "./checkpoint.js";
export * from "./doubt.js";
export * from "./layout.js";
export * from "./names.js";
export * from "./outputs.js";
export * from "./publisher.js";
export { principalIn } from "./sent-by.js";
