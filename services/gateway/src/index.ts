export { auditExtension } from "./audit/index.js";
export { consoleExtension } from "./console.js";
export * from "./gateway.js";
export * from "./options.js";
export { precheckExtension } from "./precheck/routes.js";
export { Problem } from "./problem.js";
export { statusExtension } from "./status.js";
export { Tokens } from "./tokens.js";
