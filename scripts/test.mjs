import { spawnSync } from "node:child_process";
import { install, root, step } from "./setup.mjs";

install();
const committed = spawnSync("git", ["rev-parse", "HEAD^{tree}"], { cwd: root, encoding: "utf8" });
Object.assign(process.env, {
  TURBO_TELEMETRY_DISABLED: "1",
  TURBO_NO_UPDATE_NOTIFIER: "1",
  // For turbo's hashes. A result holds for one Node, and test/package installs what is committed.
  NODE_AND_PLATFORM: `${process.version} ${process.platform} ${process.arch}`,
  COMMITTED_TREE: committed.stdout ?? "",
});
// One package at a time: several of them start a broker or a database.
const tasks = ["lint", "typecheck", "test", "--concurrency=1", "--continue"];
step("turbo", ["run", ...tasks, ...process.argv.slice(2)], { stdio: "inherit" });
