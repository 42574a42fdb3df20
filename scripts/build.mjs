// Builds the published package: the bundles and their type declarations.
import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join, relative, sep } from "node:path";
import { bundle } from "./bundle.mjs";
import { root, step } from "./setup.mjs";

const types = join(root, "dist", "types");
rmSync(join(root, "dist"), { recursive: true, force: true });
await bundle();
// With Node's types alone, tsc cannot name an inferred web global such as AbortSignal.
step("tsc", ["-p", "tsconfig.build.json", "--lib", "ES2024,ESNext.Disposable,DOM"]);

// The workspace's packages are not published, so declarations must name each other by path.
const groupOf = (name) =>
  readdirSync(join(root, "packages")).includes(name) ? "packages" : "services";
for (const entry of readdirSync(types, { recursive: true })) {
  if (!entry.endsWith(".d.ts")) continue;
  const file = join(types, entry);
  const text = readFileSync(file, "utf8").replace(/"@earmark\/([a-z-]+)"/g, (_, name) => {
    const target = join(types, groupOf(name), name, "src", "index.js");
    return `"./${relative(dirname(file), target).split(sep).join("/")}"`;
  });
  writeFileSync(file, text);
}
