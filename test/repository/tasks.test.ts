import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { cleanUp } from "../support/cli.js";
import { copyOfCheckout, noCheckout, runTool } from "./support.js";

afterAll(cleanUp);

describe.skipIf(noCheckout)("turbo's tasks", () => {
  let copy;
  let files;
  let before;

  /** The tasks of `npm test` that have a command, by names such as core#test. */
  function tasks(variables = {}) {
    const env = { PATH: process.env.PATH, TURBO_TELEMETRY_DISABLED: "1", ...variables };
    const args = ["run", "lint", "typecheck", "test", "--dry-run=json"];
    const { status, stdout, stderr } = runTool("turbo", args, { cwd: copy, env });
    if (status !== 0) throw new Error(stderr);
    const real = JSON.parse(stdout).tasks.filter(({ command }) => command !== "<NONEXISTENT>");
    return new Map(real.map((task) => [task.taskId.replace("@earmark/", ""), task]));
  }

  const rerun = (after) =>
    [...after.keys()].filter((name) => after.get(name).hash !== before.get(name).hash).sort();

  function rerunAfter(file, edit = (text) => `${text}\n`) {
    const text = readFileSync(join(copy, file), "utf8");
    writeFileSync(join(copy, file), edit(text));
    try {
      return rerun(tasks());
    } finally {
      writeFileSync(join(copy, file), text);
    }
  }

  const every = (ending) => [...before.keys()].filter((name) => name.endsWith(ending)).sort();

  beforeAll(() => {
    ({ copy, files } = copyOfCheckout());
    before = tasks();
  });

  test.each([
    [
      "packages/files/src/index.ts",
      [
        "//#bundle",
        "//#lint",
        "cli#typecheck",
        "files#test",
        "files#typecheck",
        "follower#typecheck",
        "test#test",
      ],
    ],
    ["packages/files/test/csv.test.ts", ["//#lint", "files#test"]],
    ["docs/files.md", ["//#lint", "files#test", "test#test"]],
    ["docs/rules.md", ["//#lint", "test#test"]],
    ["examples/sample.csv", ["//#lint", "files#test", "test#test"]],
    ["schemas/Decision.avsc", ["//#lint", "protocol#test", "test#test"]],
    ["scripts/bundle.mjs", ["//#bundle", "//#lint", "test#test"]],
  ])("a change to %s reruns only what depends on it", (file, expected) => {
    expect(rerunAfter(file)).toEqual(expected);
  });

  test.each([
    ["packages/core/src/book.ts", ["core#test", "scheduler#typecheck", "//#bundle"], "kafka#test"],
    ["packages/topic-store/test/contract.ts", ["kafka#test"], "core#test"],
    ["packages/console/styles/base.css", ["//#bundle", "test#test"], "client#test"],
    ["infra/compose.yaml", ["test#test"], "core#test"],
  ])("a change to %s reaches %j, but not %s", (file, reached, spared) => {
    const names = rerunAfter(file);
    expect(names).toEqual(expect.arrayContaining(reached));
    expect(names).not.toContain(spared);
  });

  test("the compiler's settings, an outside dependency and Node's version rerun everything", () => {
    expect(rerunAfter("tsconfig.json")).toEqual(every(""));
    const older = (text) => text.replaceAll(/(avsc@|avsc:\n.*\n +version: )[\d.]+/g, "$10.0.1");
    expect(rerunAfter("pnpm-lock.yaml", older)).toEqual(every(""));
    expect(rerun(tasks({ NODE_AND_PLATFORM: "another" }))).toEqual(every(""));
  });

  test("vitest's settings, CI and the tests' variables rerun every test", () => {
    expect(rerunAfter("vitest.config.ts")).toEqual(["//#lint", ...every("#test")]);
    expect(rerun(tasks({ CI: "true" }))).toEqual(every("#test"));
    expect(rerun(tasks({ EARMARK_TEST_KAFKA: "127.0.0.1:1" }))).toEqual(every("#test"));
  });

  test.each([
    ["test", /^((?:packages|services)\/[^/]+|infra|test)\/.*\.test\.ts$/],
    ["typecheck", /^((?:packages|services)\/[^/]+|infra)\/src\//],
  ])("a package has the script %s exactly if it has files for it", (script, pattern) => {
    const wanted = new Set(files.flatMap((file) => pattern.exec(file)?.[1] ?? []));
    const present = every(`#${script}`).map((name) => before.get(name).directory);
    expect(present.sort()).toEqual([...wanted].sort());
  });

  test("a package's tests have the top-level folders that they read among their inputs", () => {
    for (const name of every("#test")) {
      const { directory, inputs } = before.get(name);
      const tests = files.filter((file) => file.startsWith(`${directory}/test/`));
      const text = tests.map((file) => readFileSync(join(copy, file), "utf8")).join("\n");
      for (const [folder] of text.matchAll(/\.\.\/(docs|examples|schemas|test\/formats)\b/g))
        expect(Object.keys(inputs).join(" "), `${name} in turbo.json`).toContain(folder);
    }
  });
});
