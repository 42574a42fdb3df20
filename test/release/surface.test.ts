import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { afterAll, describe, expect, test } from "vitest";
import { cleanUp, ROOT, temporaryDirectory } from "../support/cli.js";
import { noRelease, released, today } from "./support.js";

afterAll(cleanUp);

const read = (...path) => readFileSync(join(...path), "utf8");
const matches = (text, pattern) => [...text.matchAll(pattern)].map((match) => match[1]);

async function exportedValues({ library }) {
  return Object.entries(await library()).map(([name, value]) => `${typeof value} ${name}`);
}

function entryPoints({ root }) {
  const { bin, exports } = JSON.parse(read(root, "package.json"));
  return Object.keys({ ...bin, ...exports });
}

function schemaFiles({ root }) {
  const files = readdirSync(join(root, "schemas")).filter((name) => name.endsWith(".avsc"));
  return files.map((file) => `${file}: ${JSON.parse(read(root, "schemas", file)).name}`);
}

/** What the whole help says of a command and of those under it. */
async function commandLine(product, words = []) {
  const { stdout } = await product.earmark([...words, product === today ? "--help-all" : "--help"]);
  const command = ["earmark", ...words].join(" ");
  const facts = [`${command} needs ${matches(stdout.split("\n")[0], /(<)/g).length} arguments`];
  const [reference] = stdout.split("\nExamples:");
  for (const entry of reference.replaceAll(/\n {3,}/g, " ").split("\n")) {
    const [, short, long, value] = /^ {2}(?:(-\w), )?(--[\w-]+)( [<[])?/.exec(entry) ?? [];
    const [, child] = /^ {2}(?!earmark |help )([a-z][\w-]*) /.exec(entry) ?? [];
    if (child) facts.push(...(await commandLine(product, [...words, child])));
    if (!long) continue;
    const choices = matches(/choices: ((?:"[^"]+"(?:, )?)+)/.exec(entry)?.[1] ?? "", /"(.+?)"/g);
    const variables = matches(entry, /env: (\w+)/g);
    const details = [value ? "VALUE" : "alone", short ?? [], choices, variables].flat();
    facts.push(...details.map((detail) => `${command} ${long} ${detail}`));
  }
  return facts;
}

/** The routes and metrics of a process that runs every service. */
async function served(product) {
  const chain = await (await released.library()).startSimulatedChain();
  const flags = ["--data", temporaryDirectory(), "--metrics-port", 0, "--rail", chain.url];
  const server = await product.serve([...flags, "--rail-secret", "a secret of the test's own"]);
  try {
    await server.logged("dispatching");
    const monitor = `http://127.0.0.1:${(await server.logged("serving metrics")).port}`;
    const { paths } = await (await fetch(`${server.url}/openapi.json`)).json();
    const facts = Object.entries(paths).flatMap(([path, methods]) =>
      Object.entries(methods).flatMap(([method, { parameters = [] }]) => [
        `${method} ${path}`,
        ...parameters.map(({ name }) => `${method} ${path}?${name}`),
      ]),
    );
    for (const [name, origin] of Object.entries({ gateway: server.url, monitor })) {
      for (const path of undescribedPaths())
        if ((await fetch(origin + path)).status !== 404) facts.push(`${name} ${path}`);
    }
    const metrics = await (await fetch(`${monitor}/metrics`)).text();
    return [...facts, ...matches(metrics, /^# TYPE (earmark_.+)$/gm)];
  } finally {
    await server.stop();
    await chain.close();
  }
}

/** OpenAPI leaves some routes out, so every short path in the release's bundles is tried. */
function undescribedPaths() {
  const dist = join(released.root, "dist");
  const bundles = readdirSync(dist).filter((name) => name.endsWith(".js"));
  return new Set(
    bundles.flatMap((name) => matches(read(dist, name), /"(\/(?:[a-z]+|openapi\.json)?)"/g)),
  );
}

/** The names that a declaration file exports. */
function declaredIn(file) {
  const text = read(file);
  const lists = matches(text, /^export (?:type )?\{(.*?)\}/gm).flatMap((list) => list.split(","));
  const whole = matches(text, /^export (?:type )?\* from "(.+)\.js"/gm);
  return [
    ...lists.map((item) => item.trim().split(" ").at(-1)).filter(Boolean),
    ...matches(text, /^export (?:declare )?(?:interface|type|class|function|const) (\w+)/gm),
    ...whole.flatMap((path) => declaredIn(join(dirname(file), `${path}.d.ts`))),
  ];
}

/** A module that compiles only if each of the release's types still has each of its members. */
async function typeChecks() {
  const types = join(released.root, JSON.parse(read(released.root, "package.json")).types);
  const directory = join(released.root, "dist", "types");
  const declarations = readdirSync(directory, { recursive: true })
    .filter((name) => name.endsWith(".d.ts"))
    .map((name) => read(directory, name))
    .join("\n");
  const values = Object.keys(await released.library());
  const lines = declaredIn(types).flatMap((name) => {
    const pattern = new RegExp(
      `^export (?:declare )?(?:interface|type|class) ${name}\\b(<.*?>)?`,
      "m",
    );
    const [declared, parameters] = pattern.exec(declarations) ?? [];
    const type = name + (parameters?.replaceAll(/[^<,>]+/g, "any") ?? "");
    const forms = [declared && `#.${type}`, values.includes(name) && `typeof #.${name}`];
    return forms.filter(Boolean).map((form) => {
      const [then, now] = ["Then", "Now"].map((side) => `Members<${form.replace("#", side)}>`);
      return `kept<Exclude<${then}, ${now}>>();`;
    });
  });
  return [
    `import type * as Then from ${JSON.stringify(types.replace(/\.d\.ts$/, ".js"))};`,
    'import type * as Now from "@earmark/library";',
    "type Members<T> = T extends string ? T : keyof T;",
    "declare function kept<Lost extends never>(): void;",
    ...lines,
  ];
}

describe.skipIf(noRelease)("today's product still has the release's", () => {
  // The samples show that each list was really read.
  test.each([
    ["exported values", exportedValues, ["function connect"]],
    ["entry points", entryPoints, ["earmark", "./schemas/*"]],
    ["schema files", schemaFiles, ["Decision.avsc: Decision"]],
    [
      "commands, flags and variables",
      commandLine,
      ["earmark serve --scheduler naive", "earmark precheck rebuild --data EARMARK_DATA"],
    ],
    [
      "routes and metrics",
      served,
      [
        "get /v1/audit/explain?id",
        "gateway /",
        "monitor /readyz",
        "earmark_bundles gauge",
        "earmark_precheck_answers_total counter",
      ],
    ],
  ])("%s", async (_, listOf, samples) => {
    const [then, now] = await Promise.all([listOf(released), listOf(today)]);
    expect(then).toEqual(expect.arrayContaining(samples));
    expect(then.filter((fact) => !now.includes(fact))).toEqual([]);
  });

  test("types, with their public methods, fields and codes", async () => {
    const lines = await typeChecks();
    for (const sample of ["Then.Hold>", "Then.Explanation>", "Then.PayoutPool>"])
      expect(lines.join("\n")).toContain(sample);
    const project = temporaryDirectory();
    writeFileSync(join(project, "check.mts"), lines.join("\n"));
    const config = {
      extends: join(ROOT, "tsconfig.json"),
      compilerOptions: { noEmit: true, typeRoots: [join(ROOT, "node_modules", "@types")] },
      include: ["check.mts"],
    };
    writeFileSync(join(project, "tsconfig.json"), JSON.stringify(config));
    const tsc = join(ROOT, "node_modules", ".bin", "tsc");
    const { status, stdout } = spawnSync(tsc, [], { cwd: project, encoding: "utf8" });
    const errors = stdout.replaceAll(/^check\.mts\((\d+),\d+\)/gm, (_, line) => lines[line - 1]);
    expect([errors, status]).toEqual(["", 0]);
  });
});
