export * from "./id-index.js";
