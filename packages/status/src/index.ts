export { sendPulses } from "./pulses.js";
export { isAlive, isSameRole, type Role, readRoll, SERVICES, setExpected } from "./roll.js";
export * from "./status.js";
export * from "./views.js";
export { watchStatus } from "./watch.js";
export { ageText } from "./words.js";
