export * from "./framer.js";
export type { SchemaRegistryOptions } from "./link.js";
export * from "./registry.js";
