// Makes a fresh clone runnable with only Node and npm.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";

export const root = fileURLToPath(new URL("..", import.meta.url));

/** Runs a set-up step and exits if it fails. Standard output stays free for the command's results. */
export function step(command, args, options = {}) {
  const { status, error, stdout, stderr } = spawnSync(command, args, {
    cwd: root,
    stdio: ["ignore", 2, 2],
    shell: process.platform === "win32",
    env: {
      ...process.env,
      PATH: `${join(root, "node_modules", ".bin")}${delimiter}${process.env.PATH}`,
    },
    ...options,
  });
  if (status === 0) return;
  for (const held of [stdout, stderr]) if (held) process.stderr.write(held);
  console.error(`${command} ${args.join(" ")} failed${error ? `: ${error.message}` : ""}`);
  process.exit(status ?? 1);
}

export function install() {
  const stamp = join(root, "node_modules", ".earmark-installed");
  const wanted = createHash("sha256")
    .update(readFileSync(join(root, "pnpm-lock.yaml")))
    .digest("hex");
  if (existsSync(stamp) && readFileSync(stamp, "utf8") === wanted) return;
  console.error("Installing dependencies.");
  const { packageManager } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
  const flags = ["--frozen-lockfile", "--config.confirmModulesPurge=false"];
  // What it prints is held back, and shown only if it fails.
  step("npx", ["--yes", packageManager, "install", ...flags], {
    stdio: ["ignore", "pipe", "pipe"],
    maxBuffer: Number.POSITIVE_INFINITY,
  });
  writeFileSync(stamp, wanted);
}

/** Installs what is missing, then bundles the command and the library into dist/. */
export async function setUp() {
  install();
  const { bundle } = await import("./bundle.mjs");
  await bundle();
}
