// A gateway that runs from source calls this. The bundle holds its result instead.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { basename, dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

const here = dirname(fileURLToPath(import.meta.url));
const read = (...path) => readFileSync(join(...path), "utf8");

export async function buildConsole() {
  const preact = dirname(createRequire(import.meta.url).resolve("preact/package.json"));
  const { outputFiles } = await build({
    absWorkingDir: here,
    entryPoints: [
      { in: "src/main.tsx", out: "app" },
      { in: "styles/index.css", out: "app" },
    ],
    outdir: "out",
    bundle: true,
    minify: true,
    format: "esm",
    target: ["chrome123", "firefox120", "safari17.5"],
    banner: { js: `/*! Contains Preact.\n${read(preact, "LICENSE")}*/` },
    write: false,
  });
  return {
    "index.html": read(here, "index.html"),
    "icon.svg": read(here, "icon.svg"),
    ...Object.fromEntries(outputFiles.map(({ path, text }) => [basename(path), text])),
  };
}
