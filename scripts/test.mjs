import { setUp, step } from "./setup.mjs";

await setUp();
process.env.TURBO_TELEMETRY_DISABLED = "1";
process.env.TURBO_NO_UPDATE_NOTIFIER = "1";
// One package at a time: several of them start a broker or a database.
step(
  "turbo",
  ["run", "lint", "typecheck", "test", "--concurrency=1", "--continue", ...process.argv.slice(2)],
  {
    stdio: "inherit",
  },
);
