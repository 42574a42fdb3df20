import { parseArgs } from "node:util";
import { faultsIn, payoutsTrial } from "./trial.js";

const whole = (text) => ({ type: "string", default: text }) as const;
const { values } = parseArgs({
  options: { payouts: whole("2000"), laps: whole("8"), seed: whole("1") },
});
const options = Object.fromEntries(
  Object.entries(values).map(([name, text]) => [name, Number(text)]),
);
if (!Object.values(options).every((value) => Number.isInteger(value) && value > 0))
  throw new Error("--payouts, --laps and --seed are whole numbers above 0");

const outcome = await payoutsTrial({ ...options, say: console.log });
console.log(outcome);
// A fault that never met a transaction has shown nothing.
const hasPassed = faultsIn(outcome).length === 0 && Object.values(outcome.struck).every(Boolean);
console.log(hasPassed ? "Passed." : "FAILED.");
process.exitCode = hasPassed ? 0 : 1;
