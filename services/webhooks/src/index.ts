export { Endpoint } from "./endpoint.js";
export * from "./service.js";
