// Type-checks the source of the package in the working directory. It needs no tsconfig.json of its own.
import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { root, step } from "./setup.mjs";

let project = resolve("tsconfig.json");
if (!existsSync(project)) {
  project = resolve(".turbo", "tsconfig.json");
  mkdirSync(".turbo", { recursive: true });
  const config = { extends: join(root, "tsconfig.json"), include: ["../src"] };
  writeFileSync(project, JSON.stringify(config));
}
step("tsc", ["--noEmit", "-p", project]);
