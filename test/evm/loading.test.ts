import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { DIST } from "../support/cli.js";

/** The files of the bundle that `file` leads to, and the packages that those import. */
function reach(file, pattern, found = new Set([file])) {
  for (const [, name] of readFileSync(join(DIST, file), "utf8").matchAll(pattern)) {
    if (found.has(name)) continue;
    found.add(name);
    if (name.startsWith("./")) reach(name, pattern, found);
  }
  return found;
}

const AT_ONCE = /^(?:import|import .* from|\} from) "([^"]+)";$/gm;
const EVER = /(?:^import |^import .* from |^\} from |import\()"([^"]+)"/gm;

test.each(["earmark.js", "library.js"])("%s loads viem only when a chain is asked for", (entry) => {
  const needViem = [...reach(entry, EVER)].filter(
    (name) => name.startsWith("./") && reach(name, AT_ONCE).has("viem"),
  );
  const isForChains = (name) =>
    /^\/\/ (packages|services\/follower\/src)\/evm\//m.test(
      readFileSync(join(DIST, name), "utf8"),
    ) &&
    !/^\/\/ services\/(cli|library|follower\/src\/(postgres|debezium))\//m.test(
      readFileSync(join(DIST, name), "utf8"),
    );
  expect(reach(entry, AT_ONCE)).not.toContain("viem");
  expect(needViem.length).toBeGreaterThan(1);
  expect(needViem.filter((name) => !isForChains(name))).toEqual([]);
});
