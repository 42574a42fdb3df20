export * from "./group.js";
