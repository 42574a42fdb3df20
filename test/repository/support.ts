import { execFileSync, spawnSync } from "node:child_process";
import { cpSync, existsSync } from "node:fs";
import { join } from "node:path";
import { skips } from "@earmark/infra";
import { ROOT, temporaryDirectory } from "../support/cli.js";

export const noCheckout = skips(
  "the repository's own checks",
  existsSync(join(ROOT, ".git"))
    ? undefined
    : { component: "a git checkout", reason: "git says what to copy", optionalInCi: true },
);

/** The working tree's files in a new repository, to be changed freely. */
export function copyOfCheckout() {
  const copy = temporaryDirectory();
  const list = ["ls-files", "-z", "--cached", "--others", "--exclude-standard"];
  const files = execFileSync("git", list, { cwd: ROOT, encoding: "utf8" })
    .split("\0")
    .filter((file) => file && existsSync(join(ROOT, file)));
  for (const file of files) cpSync(join(ROOT, file), join(copy, file));
  execFileSync("git", ["init", "--quiet"], { cwd: copy });
  execFileSync("git", ["add", "."], { cwd: copy });
  return { copy, files };
}

export function runTool(name, args, options) {
  const tool = join(ROOT, "node_modules", ".bin", name);
  return spawnSync(tool, args, { encoding: "utf8", maxBuffer: 2 ** 26, ...options });
}
