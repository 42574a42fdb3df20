// The rules between packages. Biome checks the rest: no circles of files, and no I/O in the cores.
// Its own rule on manifests does not fit, since outside dependencies are in the root's.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { isBuiltin } from "node:module";
import { join, posix } from "node:path";

/** They put the other services together. */
const ENTRY_POINTS = ["services/cli", "services/library"];
/** Never published, or bundled whole, so their source may use the root's devDependencies. */
const NOT_INSTALLED = ["infra", "packages/console"];

const IMPORT = /(?:^(?:import|export) [^"'`;]*from |^import |\b(?:import|require)\(\s*)"([^"]+)"/gm;

const manifestOf = (directory) => JSON.parse(readFileSync(join(directory, "package.json"), "utf8"));
const isPackage = (directory) => existsSync(join(directory, "package.json"));
const declared = (manifest) =>
  Object.keys({ ...manifest.dependencies, ...manifest.devDependencies });

const root = manifestOf(".");
const packages = ["packages", "services"]
  .flatMap((group) => readdirSync(group).map((name) => `${group}/${name}`))
  .concat("infra", "test")
  .filter(isPackage)
  .map((directory) => ({ ...manifestOf(directory), directory }));
const named = (name) => packages.find((each) => each.name === name);

function codeIn(directory) {
  return readdirSync(directory, { withFileTypes: true }).flatMap((entry) => {
    const path = `${directory}/${entry.name}`;
    if (!entry.isDirectory()) return /\.m?[jt]sx?$/.test(path) ? [path] : [];
    return /^(node_modules|target|\..*)$/.test(entry.name) || isPackage(path) ? [] : codeIn(path);
  });
}

function dependsOn(owner, target, seen = new Set()) {
  if (owner === target) return true;
  if (!owner || seen.has(owner)) return false;
  seen.add(owner);
  return declared(owner).some((name) => dependsOn(named(name), target, seen));
}

function faultOfPath(owner, path, isSource) {
  const target = packages.find(({ directory }) => path.startsWith(`${directory}/`));
  if (target === owner || path === "package.json") return null;
  if (isSource) return "source must import another package by its name";
  // The top-level tests rerun for any change. Others rerun only for what their package depends on.
  if (owner.directory === "test" || (target && dependsOn(owner, target))) return null;
  return `${owner.name} does not depend on the package that holds it`;
}

function faultOfName(owner, name, isSource) {
  const target = named(name);
  if (target?.directory.startsWith("services/") && target !== owner) {
    const mayCompose = [...ENTRY_POINTS, "test"].includes(owner.directory);
    if (!mayCompose) return `only ${ENTRY_POINTS.join(" and ")} may import a service`;
  }
  if (target !== owner && dependsOn(target, owner)) return "that closes a circle of packages";
  if (owner.optionalDependencies?.[name]) return null;
  const manifest = target ? owner : root;
  const isShipped = isSource && (target || !NOT_INSTALLED.includes(owner.directory));
  const allowed = isShipped ? Object.keys(manifest.dependencies ?? {}) : declared(manifest);
  if (allowed.includes(name) || (!isSource && [owner.name, root.name].includes(name))) return null;
  const file = target ? `${owner.directory}/package.json` : "the root's package.json";
  return `it is not among the ${isShipped ? "dependencies" : "devDependencies"} of ${file}`;
}

function* faultsOf(owner) {
  const unused = new Set(declared(owner));
  for (const file of codeIn(owner.directory)) {
    const isSource = !/(^|\/)(test|scripts)\//.test(file);
    for (const [, specifier] of readFileSync(file, "utf8").matchAll(IMPORT)) {
      if (isBuiltin(specifier)) continue;
      const [name] = /^(@[^/]+\/)?[^/]*/.exec(specifier);
      unused.delete(name);
      const fault = specifier.startsWith(".")
        ? faultOfPath(owner, posix.join(file, "..", specifier), isSource)
        : faultOfName(owner, name, isSource);
      if (fault) yield `${file} imports ${specifier}: ${fault}`;
    }
  }
  for (const name of unused)
    yield `${owner.directory}/package.json lists ${name}: nothing imports it`;
}

for (const fault of packages.flatMap((owner) => [...faultsOf(owner)])) {
  console.error(fault);
  process.exitCode = 1;
}
