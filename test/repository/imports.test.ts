import { spawnSync } from "node:child_process";
import { appendFileSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { cleanUp } from "../support/cli.js";
import { copyOfCheckout, noCheckout, runTool } from "./support.js";

afterAll(cleanUp);

/** A file, the import that is planted in it, and what the linter must then say. */
const PLANTED = [
  ["packages/files/src/a.ts", "./b.js", "noImportCycles"],
  ["packages/files/src/b.ts", "./a.js", "noImportCycles"],
  ["packages/runtime/src/a.ts", "@earmark/journal", "a circle of packages"],
  ["packages/core/src/a.ts", "node:crypto", "noRestrictedImports"],
  ["packages/core/src/b.ts", "pino", "noRestrictedImports"],
  ["packages/dispatcher-core/src/a.ts", "node:fs/promises", "noRestrictedImports"],
  ["packages/dispatcher-core/src/b.ts", "@earmark/runtime", "noRestrictedImports"],
  ["packages/audit/src/a.ts", "@earmark/scheduler", "may import a service"],
  ["services/gateway/src/a.ts", "@earmark/projector", "may import a service"],
  ["packages/files/src/c.ts", "../../core/src/book.js", "by its name"],
  ["packages/core/test/a.ts", "../../files/test/support.js", "does not depend on"],
  ["packages/files/src/d.ts", "@earmark/kafka", "dependencies of packages/files/package.json"],
  ["packages/kafka/src/a.ts", "@earmark/infra", "dependencies of packages/kafka/package.json"],
  ["packages/files/src/e.ts", "vitest", "dependencies of the root's package.json"],
];

describe.skipIf(noCheckout)("the import rules", () => {
  let complaints;

  beforeAll(() => {
    const { copy: cwd } = copyOfCheckout();
    // Type-only, which is the easiest kind to miss.
    for (const [file, name] of PLANTED)
      appendFileSync(join(cwd, file), `import type { Planted } from ${JSON.stringify(name)};\n`);
    const path = join(cwd, "packages/files/package.json");
    const manifest = JSON.parse(readFileSync(path, "utf8"));
    manifest.dependencies["@earmark/workers"] = "workspace:*";
    writeFileSync(path, JSON.stringify(manifest));

    const files = PLANTED.map(([file]) => file);
    const biome = runTool("biome", ["lint", "--reporter=github", ...files], { cwd });
    const ours = spawnSync(process.execPath, ["scripts/check-imports.mjs"], { cwd });
    expect([biome.status, ours.status]).toEqual([1, 1]);
    complaints = `${biome.stdout}\n${ours.stderr}`.split("\n");
  });

  const about = (file) => complaints.filter((line) => line.includes(file)).join("\n");

  test.each(PLANTED)("%s may not import %s", (file, _, complaint) => {
    expect(about(file)).toContain(complaint);
  });

  test("a manifest may not list what nothing imports", () => {
    expect(about("packages/files/package.json lists")).toContain("@earmark/workers");
  });
});
