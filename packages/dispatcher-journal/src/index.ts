export * from "./payout-events.js";
export * from "./payout-keeper.js";
export * from "./schemas.js";
export * from "./steps.js";
