import { mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { buildConsole } from "../packages/console/build.mjs";

const root = fileURLToPath(new URL("..", import.meta.url));

/** Puts the console's built files in place of their builder, which an installed package cannot run. */
const builtConsole = {
  name: "built-console",
  setup(bundler) {
    bundler.onResolve({ filter: /^@earmark\/console$/ }, ({ path }) => ({
      path,
      namespace: "built",
    }));
    bundler.onLoad({ filter: /./, namespace: "built" }, async () => ({
      contents: `export const buildConsole = async () => (${JSON.stringify(await buildConsole())});`,
    }));
  },
};

/** Bundles the workspace through tsconfig's `paths`. Outside dependencies stay outside. */
export async function bundle() {
  const { dependencies } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
  const { outputFiles } = await build({
    absWorkingDir: root,
    entryPoints: {
      earmark: "services/cli/src/main.ts",
      library: "services/library/src/index.ts",
      "scheduler-main": "services/scheduler/src/thread-main.ts",
      "verify-main": "packages/audit/src/verify/thread-main.ts",
      "progress-line": "services/cli/src/progress-line.ts",
    },
    outdir: "dist",
    bundle: true,
    splitting: true,
    format: "esm",
    platform: "node",
    target: "node20",
    external: Object.keys(dependencies),
    plugins: [builtConsole],
    write: false,
  });
  // Renamed into place, because another terminal may be starting from these very files.
  for (const { path, contents } of outputFiles) {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(`${path}.${process.pid}`, contents, { mode: 0o755 });
    renameSync(`${path}.${process.pid}`, path);
  }
}

if (process.argv[1] === fileURLToPath(import.meta.url)) await bundle();
