import { existsSync, readFileSync, realpathSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ROOT } from "../support/cli.js";

// Older versions of npm run every install script, whatever `allowScripts` says. From a git URL they
// install the root's development dependencies too, though never another workspace package's.
test("nothing that npm would install has a script that compiles", () => {
  const scripted = {};
  const directories = new Set([realpathSync(ROOT)]);
  for (const directory of directories) {
    const file = join(directory, "package.json");
    const { name, scripts = {}, ...manifest } = JSON.parse(readFileSync(file, "utf8"));
    const implied = existsSync(join(directory, "binding.gyp")) ? "node-gyp rebuild" : undefined;
    const script = scripts.preinstall ?? scripts.install ?? scripts.postinstall ?? implied;
    if (script) scripted[name] = script;

    const needs = { ...manifest.dependencies, ...manifest.optionalDependencies };
    if (name === "earmark") Object.assign(needs, manifest.devDependencies);
    // It watches files on macOS alone, and ships its binary.
    delete needs.fsevents;
    for (const need of Object.keys(needs)) {
      const places = createRequire(file).resolve.paths(`${need}/`);
      const found = places.map((place) => join(place, need)).find(existsSync);
      if (found) directories.add(realpathSync(found));
    }
  }
  expect(scripted).toEqual({
    // Each only checks: the first two, that their shipped binary runs.
    "@photostructure/sqlite": "node-gyp-build",
    esbuild: "node install.js",
    protobufjs: "node scripts/postinstall",
  });
});
