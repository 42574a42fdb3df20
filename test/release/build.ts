import { execFile, spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
} from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { cacheDirectory } from "@earmark/infra";
import { ROOT } from "../support/root.js";

const COMMIT = "ab56c685c3b0ca326a6f43f8b48e7ad012936fae";
const STAND_IN = join(import.meta.dirname, "sqlite-stand-in");

/** Why the release cannot be built here, if it cannot. For `skips`. */
export function releaseMissing() {
  const { status } = spawnSync("git", ["cat-file", "-e", `${COMMIT}^{commit}`], { cwd: ROOT });
  if (status === 0) return undefined;
  return {
    component: `the commit ${COMMIT.slice(0, 7)}`,
    reason: "this clone lacks it; run git fetch --unshallow",
    optionalInCi: true,
  };
}

/** The directory of the release, built once from its own source and lockfile. */
export async function builtRelease() {
  const home = join(cacheDirectory(), `release-${COMMIT.slice(0, 7)}-${recipeHash()}`);
  // Under node_modules, so that vitest leaves its files to Node, as a user's program would.
  const installed = (under) => join(under, "node_modules", "earmark");
  if (existsSync(home)) return installed(home);

  // Builders that race each make their own, and the first to finish is kept.
  mkdirSync(cacheDirectory(), { recursive: true });
  const draft = mkdtempSync(`${home}.draft-`);
  try {
    await buildIn(join(draft, "source"));
    mkdirSync(join(draft, "node_modules"));
    renameSync(join(draft, "source"), installed(draft));
    renameSync(draft, home);
  } catch (error) {
    rmSync(draft, { recursive: true, force: true });
    if (!existsSync(home)) throw error;
  }
  return installed(home);
}

function recipeHash() {
  const hash = createHash("sha256").update(`${process.platform} ${process.arch}`);
  hash.update(readFileSync(import.meta.filename));
  for (const name of readdirSync(STAND_IN).sort()) hash.update(readFileSync(join(STAND_IN, name)));
  return hash.digest("hex").slice(0, 12);
}

async function buildIn(source) {
  mkdirSync(source);
  await run(ROOT, "git", "archive", "--output", join(source, "source.tar"), COMMIT);
  await run(source, "tar", "-xf", "source.tar");
  rmSync(join(source, "source.tar"));

  const { packageManager } = JSON.parse(readFileSync(join(source, "package.json"), "utf8"));
  const install = ["install", "--ignore-scripts", "--prefer-offline"];
  await run(
    source,
    "npx",
    "--yes",
    packageManager,
    ...install,
    "--frozen-lockfile",
    "--prod=false",
  );
  await run(source, process.execPath, "scripts/build.mjs");

  const sqlite = join(source, "node_modules", "better-sqlite3");
  rmSync(sqlite);
  cpSync(STAND_IN, sqlite, { recursive: true });
  await run(sqlite, "npm", ...install, "--prefix", sqlite, "--no-audit");
}

async function run(cwd, command, ...args) {
  try {
    await promisify(execFile)(command, args, { cwd });
  } catch (error) {
    throw new Error(`cannot build the release: ${error.message}\n${error.stdout}`);
  }
}
