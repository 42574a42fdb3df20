export * from "./chain/server.js";
export * from "./chain/simulated-chain.js";
export * from "./operator.js";
export * from "./options.js";
export * from "./rail/http-rail.js";
export { resultsFrom } from "./rail/json.js";
export { type SignedRequest, verifyRailRequest } from "./rail/signature.js";
export * from "./service.js";
export * from "./settings.js";
