export * from "./extension.js";
