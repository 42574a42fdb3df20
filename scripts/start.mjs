// `npm start` decides the sample in a directory of its own; `npm start -- ARGS` is `earmark ARGS`.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { root, setUp, step } from "./setup.mjs";

await setUp();
const earmark = join(root, "dist", "earmark.js");

if (process.argv.length > 2) {
  // npm moves to the package's root, but paths are meant from where the user stands.
  process.chdir(process.env.INIT_CWD ?? process.cwd());
  await import(pathToFileURL(earmark).href);
} else {
  const data = mkdtempSync(join(tmpdir(), "earmark-sample-"));
  process.on("exit", () => rmSync(data, { recursive: true, force: true }));
  // Without the user's settings, so that the sample can never reach a real broker or log.
  const env = Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !name.startsWith("EARMARK_")),
  );
  for (const args of [["run", "examples/sample.jsonl", "--fail-closed"], ["verify"]]) {
    console.log(`\n$ earmark ${args.join(" ")}`);
    step(process.execPath, [earmark, ...args, "--data", data], {
      stdio: "inherit",
      env,
      shell: false,
    });
  }
  console.log("\nNext: npm start -- --help");
}
