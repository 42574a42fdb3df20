import { execFile } from "node:child_process";
import {
  copyFileSync,
  existsSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { skips } from "@earmark/infra";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { cleanUp, eventFile, jsonLines, ROOT, temporaryDirectory } from "../support/cli.js";
import { NODE_VERSIONS, nodeDirectory, nodesMissing } from "./nodes.js";

const MODULES = join(ROOT, "node_modules");
const versionOf = (name) =>
  JSON.parse(readFileSync(join(MODULES, name, "package.json"), "utf8")).version;

// Without what npm and pnpm tell their scripts of this checkout, but with the user's own registry.
const env = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) =>
      !/^(npm_|pnpm_|EARMARK_|NODE_PATH$|NODE_ENV$|INIT_CWD$)/i.test(name) ||
      /^npm_config_(registry|cache|userconfig|cafile|(https_|no)?proxy)$/i.test(name),
  ),
);
env.PATH = env.PATH.split(":")
  .filter((path) => !path.startsWith(MODULES))
  .join(":");
Object.assign(env, { npm_config_prefer_offline: "true", npm_config_audit: "false" });
Object.assign(env, { CC: "false", CXX: "false" });

const runWith =
  (env) =>
  async (cwd, command, ...args) => {
    try {
      return (await promisify(execFile)(command, args, { cwd, env, maxBuffer: 2 ** 28 })).stdout;
    } catch (error) {
      throw new Error(
        `${error.message}\nended by ${error.signal ?? error.code}\n${error.stdout?.slice(-4000)}`,
      );
    }
  };
const run = runWith(env);

/** A clone, because packing rebuilds dist/, from which other suites are running. */
async function cloned() {
  const clone = temporaryDirectory();
  await run(ROOT, "git", "clone", "--quiet", ROOT, clone);
  return clone;
}

async function pack() {
  const [clone, directory] = [await cloned(), temporaryDirectory()];
  symlinkSync(MODULES, join(clone, "node_modules"));
  await run(clone, "npm", "pack", "--pack-destination", directory);
  return join(directory, readdirSync(directory)[0]);
}

function newProject() {
  const project = temporaryDirectory();
  writeFileSync(join(project, "package.json"), '{"private":true,"type":"module"}');
  return project;
}

const repository = existsSync(join(ROOT, ".git"))
  ? undefined
  : { component: "a git checkout", reason: "it installs what is committed", optionalInCi: true };

describe.skipIf(skips("the installed package", repository))("the package at HEAD", () => {
  let tarball;
  beforeAll(async () => {
    tarball = await pack();
  });
  afterAll(cleanUp);

  describe.each([
    ["npm pack", () => tarball],
    ["a git URL", async () => `git+${pathToFileURL(await cloned())}`],
  ])("installed from %s", (_, sourceOf) => {
    let project;

    beforeAll(async () => {
      project = newProject();
      const types = `@types/node@${versionOf("@types/node")}`;
      await run(project, "npm", "install", await sourceOf(), types);
    }, 600_000);

    test("earmark run decides a file", async () => {
      const reservations = [{ account: "alice", amount: "600" }];
      const file = eventFile([
        { type: "settlement", version: 1, changes: [{ account: "alice", delta: "1000" }] },
        { type: "withdrawal", id: "w1", reservations },
        { type: "withdrawal", id: "w2", reservations },
      ]);
      const printed = await run(project, "node_modules/.bin/earmark", "run", file, "--json");
      expect(jsonLines(printed).map(({ id, outcome }) => [id, outcome])).toEqual([
        ["w1", "SufficientBalance"],
        ["w2", "InsufficientBalance"],
      ]);
    });

    test("its types check with none but Node's, and await using runs once compiled", async () => {
      copyFileSync(join(import.meta.dirname, "consumer.ts"), join(project, "consumer.ts"));
      const compilerOptions = {
        strict: true,
        skipLibCheck: false,
        target: "ES2022",
        lib: ["ES2022"],
        module: "NodeNext",
        types: ["node"],
      };
      const config = JSON.stringify({ compilerOptions, files: ["consumer.ts"] });
      writeFileSync(join(project, "tsconfig.json"), config);
      await run(project, join(MODULES, ".bin", "tsc"));
      const printed = await run(project, process.execPath, "consumer.js");
      expect(printed).toBe(`SufficientBalance ${2n ** 64n - 1n}n true\n`);
    });

    test("importing it starts nothing, and loads neither the command line nor the server", async () => {
      const script = `
        import { createRequire } from "node:module";
        const { connect } = await import("earmark");
        const loaded = Object.keys(createRequire(import.meta.url).cache);
        console.log(JSON.stringify({ connect: typeof connect, loaded }));`;
      const printed = await run(project, process.execPath, "--input-type=module", "--eval", script);
      const { connect, loaded } = JSON.parse(printed);
      const packages = loaded.map((path) => path.split("/node_modules/").at(-1).split("/")[0]);
      expect([connect, packages.includes("avsc")]).toEqual(["function", true]);
      expect(packages.filter((name) => /^(commander|fastify)$/.test(name))).toEqual([]);
      expect(packages.filter((name) => /^(pg|@photostructure)$/.test(name))).toEqual([]);
    });
  });

  describe.skipIf(skips("the package on each Node", nodesMissing()))("on Node", () => {
    const [LINES, FUNDED] = [50_000, 40_000];
    const events = Array.from({ length: LINES - 1 }, (_, number) => ({
      type: "withdrawal",
      id: `w${number}`,
      reservations: [{ account: "alice", amount: "1" }],
    }));
    const deposit = {
      type: "settlement",
      version: 1,
      changes: [{ account: "alice", delta: `${FUNDED}` }],
    };

    // Three times, because a native binding that aborts does not do so every time.
    test.each(NODE_VERSIONS)(
      "%s it installs, decides 50,000 lines and verifies them, three times",
      async (version) => {
        const PATH = `${await nodeDirectory(version, run)}:${env.PATH}`;
        const onNode = runWith({ ...env, PATH });
        expect(await onNode(ROOT, "node", "--version")).toBe(`v${version}\n`);
        const file = eventFile([deposit, ...events]);
        for (let round = 0; round < 3; round++) {
          const project = newProject();
          await onNode(project, "npm", "install", tarball);
          const earmark = async (...args) =>
            jsonLines(await onNode(project, "node_modules/.bin/earmark", ...args, "--json"));

          const decisions = await earmark("run", file);
          const wrong = decisions.filter(
            ({ id, outcome }, number) =>
              id !== `w${number}` ||
              outcome !== (number < FUNDED ? "SufficientBalance" : "InsufficientBalance"),
          );
          expect([decisions.length, wrong.slice(0, 3)]).toEqual([LINES - 1, []]);
          expect(await earmark("verify")).toMatchObject([{ ok: true, decisions: LINES - 1 }]);
          rmSync(project, { recursive: true });
        }
      },
      600_000,
    );
  });
});
