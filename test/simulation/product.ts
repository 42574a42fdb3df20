import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { compileFunction } from "node:vm";
import type { Journals } from "@earmark/journal";
import type { runProjector } from "@earmark/projector";
import type { EarmarkError } from "@earmark/runtime";
import type { runScheduler } from "@earmark/scheduler";
import type { Bookkeeper } from "@earmark/scheduler-journal";
import { build } from "esbuild";
import { ROOT } from "../support/cli.js";
import { REPEATABLE_MODULES } from "./repeatable.js";

/** The code under test, built from its source. */
export interface Product {
  readonly runScheduler: typeof runScheduler;
  readonly runProjector: typeof runProjector;
  readonly Bookkeeper: typeof Bookkeeper;
  readonly Journals: typeof Journals;
  readonly EarmarkError: typeof EarmarkError;
}

export type Edit = readonly [file: string, from: RegExp, to: string];

/** Limits made so small that a few dozen events cross each of them many times. */
export const SMALL_LIMITS: readonly Edit[] = [
  ["packages/log-store/src/port.ts", /(MAX_ENTRY_BYTES =) .*;/, "$1 700;"],
  ["packages/journal/src/snapshots.ts", /(COMMIT_BYTES =) .*;/, "$1 500;"],
  ["services/scheduler/src/worker.ts", /(COMMIT_BYTES =) .*;/, "$1 1000;"],
  ["services/scheduler/src/desk.ts", /(COMMIT_BYTES =) .*;/, "$1 100;"],
  ["services/scheduler/src/read-ahead.ts", /(JOINED_RECORDS =) .*;/, "$1 4;"],
  ["services/projector/src/service.ts", /(TRANSACTION_BYTES =) .*;/, "$1 1500;"],
  ["packages/core/src/structures/id-page.ts", /(PAGE_SIZE =) .*;/, "$1 4;"],
  ["packages/id-index/src/run.ts", /(GROUP_BITS =) .*;/, "$1 1;"],
  // The index's manifest is always far smaller than a real entry, and must stay in one.
  [
    "packages/journal/src/entry.ts",
    /const parts = /,
    `const MAX_PAYLOAD_BYTES = payload.includes('"shelves"') ? 1e6 : MAX_ENTRY_BYTES - PAYLOAD_AT; $&`,
  ],
];

export const FOLD_ENTRY = 'export { Bookkeeper } from "@earmark/scheduler-journal";';
const ENTRY = `${FOLD_ENTRY}
  export { runScheduler } from "@earmark/scheduler";
  export { runProjector } from "@earmark/projector";
  export { Journals } from "@earmark/journal";
  export { EarmarkError } from "@earmark/runtime";`;

/** The scheduler and the projector, with these edits made to a copy of their source in memory. */
export async function buildProduct(edits: readonly Edit[], entry = ENTRY): Promise<Product> {
  const edited = new Map<string, string>();
  for (const [file, from, to] of edits) {
    const path = join(ROOT, file);
    const source = edited.get(path) ?? readFileSync(path, "utf8");
    if (!from.test(source))
      throw new Error(`${file} no longer has ${from}: update the simulator's edit.`);
    edited.set(path, source.replace(from, to));
  }
  const { outputFiles } = await build({
    absWorkingDir: ROOT,
    stdin: { contents: entry, resolveDir: join(ROOT, "test") },
    bundle: true,
    format: "cjs",
    platform: "node",
    external: Object.keys(
      JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8")).dependencies,
    ),
    define: { "import.meta.url": JSON.stringify(import.meta.url) },
    write: false,
    plugins: [
      {
        name: "edits",
        setup: (builder) =>
          builder.onLoad({ filter: /\.ts$/ }, ({ path }) =>
            edited.has(path) ? { contents: edited.get(path), loader: "ts" } : undefined,
          ),
      },
    ],
  });
  const load = createRequire(import.meta.url);
  const require = (name: string) => REPEATABLE_MODULES[name] ?? load(name);
  const module = { exports: {} };
  compileFunction(outputFiles[0].text, ["module", "require"])(module, require);
  return module.exports as Product;
}
