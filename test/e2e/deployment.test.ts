import { existsSync, readdirSync, readFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { ALARM_CODES, REASONS } from "@earmark/core";
import { startSimulatedChain } from "@earmark/dispatcher";
import { REJECTION_CODES } from "@earmark/protocol";
import { afterAll, expect, test } from "vitest";
import { parse } from "yaml";
import {
  cleanUp,
  earmark,
  earmarkJson,
  eventually,
  ROOT,
  start,
  temporaryDirectory,
} from "../support/cli.js";
import { verdicts } from "../support/events.js";

afterAll(cleanUp);

const read = (path) => readFileSync(join(ROOT, path), "utf8");
const PAGES = [
  "README.md",
  ...readdirSync(join(ROOT, "docs"))
    .filter((name) => name.endsWith(".md"))
    .map((name) => `docs/${name}`),
];

test("the dashboard and the alerts ask only for metrics that the services have", async () => {
  const secret = "a secret of the stand-in rail";
  const chain = await startSimulatedChain({ secret });
  const flags = [
    "--data",
    temporaryDirectory(),
    "--port",
    0,
    "--metrics-port",
    0,
    "--rail",
    chain.url,
  ];
  const server = start(["serve", ...flags], { env: { EARMARK_RAIL_SECRET: secret } });
  try {
    const [{ port }, { url }] = [
      await server.logged("serving metrics"),
      await server.logged("listening"),
    ];
    const body = JSON.stringify({ account: "a", amount: "1" });
    await fetch(`${url}/v1/precheck/check`, {
      method: "POST",
      headers: { "content-type": "application/json" },
      body,
    });
    const metrics = await eventually("readiness", async () => {
      const text = await (await fetch(`http://127.0.0.1:${port}/metrics`)).text();
      return text.includes("\nearmark_ready 1") && text;
    });
    // Those of the EVM rail, the follower and of webhooks are tried in their own suites.
    const asked = (
      read("infra/grafana/dashboard.json") + read("infra/prometheus/alerts.yml")
    ).match(/\b(earmark(?!_evm|_follower|_webhook)|process)_\w+/g);
    expect(asked.length).toBeGreaterThan(30);
    expect(
      asked.filter((name) => !metrics.includes(`# TYPE ${name.replace(/_(bucket|count)$/, "")} `)),
    ).toEqual([]);
    // An alarm that first appeared as 1 would show no increase, and call nobody.
    for (const code of ALARM_CODES)
      expect(metrics).toContain(`earmark_alarms_total{code="${code}"} 0`);
  } finally {
    await server.stop();
    await chain.close();
  }
});

test("the compose file sets only variables that its commands read, and fails closed", async () => {
  const { services } = parse(read("infra/compose.yaml"), { merge: true });
  for (const name of ["scheduler", "projector", "gateway", "dispatcher"]) {
    const { stdout } = await earmark([...services[name].command, "--help-all"]);
    expect(stdout.match(/EARMARK_\w+/g)).toEqual(
      expect.arrayContaining(Object.keys(services[name].environment)),
    );
  }
  expect(services.scheduler.environment.EARMARK_FAIL_CLOSED).toBe("true");
  expect(read("infra/Dockerfile")).toMatch(/^ENV .*\bEARMARK_FAIL_CLOSED=true\b/m);
});

test("every example that starts a scheduler fails closed", () => {
  const blocks = [
    ...PAGES.flatMap((page) => read(page).match(/^```[\s\S]*?^```/gm) ?? []),
    ...readdirSync(join(ROOT, "examples")).map((name) => read(`examples/${name}`)),
  ];
  const starts = blocks
    .flatMap((block) => block.replaceAll("\\\n", " ").split("\n"))
    .filter((line) => /(earmark|npm start --) (serve|scheduler)\b|connect\(\{ data\b/.test(line));
  expect(starts.length).toBeGreaterThan(5);
  // --demo implies it.
  expect(starts.filter((line) => !/--fail-closed|--demo|failClosed: true/.test(line))).toEqual([]);
});

test.each([
  [["scheduler"], {}, 1],
  [["serve", "--port", 0, "--strict-settlements"], {}, 1],
  [["scheduler"], { EARMARK_FAIL_CLOSED: "true" }, 0],
  [["serve", "--port", 0, "--demo"], {}, 0],
])("%j with %j says %i times that it does not fail closed", async (args, env, times) => {
  const server = start([...args, "--data", temporaryDirectory(), "--partitions", 2], { env });
  await eventually("both partitions", () => server.stderr.split('"msg":"deciding"').length > 2);
  const { stderr } = await server.stop();
  expect(stderr.split("without --fail-closed").length - 1).toBe(times);
});

test.each(["run", "resync", "serve", "scheduler"])(
  "%s takes --fail-closed and the time limits",
  async (command) => {
    const { stdout } = await earmark([command, "--help-all"]);
    for (const flag of ["--fail-closed", "--max-gap-ms", "--max-silence-ms", "--max-wait-ms"])
      expect(stdout).toMatch(new RegExp(`^ +${flag} `, "m"));
  },
);

test.each([
  ["docs/operations.md", ALARM_CODES],
  ["docs/events.md", REJECTION_CODES],
  ["docs/rules.md", REASONS],
])("%s has every code", (page, codes) => {
  expect(codes.filter((code) => !read(page).includes(`\`${code}\``))).toEqual([]);
});

test("the event reference's example runs clean when it fails closed", async () => {
  const [, input] = /```jsonl\n([^`]*)```/.exec(read("docs/events.md"));
  const { status, stdout, stderr } = await earmark(
    ["run", "-", "--data", temporaryDirectory(), "--fail-closed"],
    { input },
  );
  expect([status, stderr, stdout.match(/\w+ +SufficientBalance/g)?.length]).toEqual([
    0,
    expect.stringMatching(/^voided: .*\nresynced: .*\n$/),
    3,
  ]);
});

test("the README's first events give what it shows, and then repeats", async () => {
  const [, input, shown] = /<<'EOF'\n([^`]*?)EOF\n```\n```\n([^`]*)```/.exec(read("README.md"));
  const command = ["run", "-", "--data", temporaryDirectory()];
  expect(await earmark(command, { input })).toEqual({ status: 0, stdout: shown, stderr: "" });
  expect(verdicts(await earmarkJson(command, { input }))).toEqual([
    "rent AlreadyExecuted",
    "trip AlreadyExecuted",
  ]);
});

test("the README's table of documentation has every page", () => {
  const [, table] = read("README.md").split("\n## Documentation\n");
  expect(PAGES.slice(1).filter((page) => !table.includes(`](${page})`))).toEqual([]);
});

test("the manual's index has every other page", () => {
  const index = read("docs/README.md");
  const names = PAGES.map((page) => basename(page)).filter((name) => name !== "README.md");
  expect(names.filter((name) => !index.includes(`](${name})`))).toEqual([]);
});

test("the architecture has a line for every package", () => {
  const lines = [...read("docs/architecture.md").matchAll(/^\| `([\w-]+)` \|/gm)];
  const packages = ["packages", "services"].flatMap((folder) => readdirSync(join(ROOT, folder)));
  expect(lines.map(([, name]) => name).sort()).toEqual(packages.sort());
});

test.each(PAGES)("every link in %s leads somewhere", (page) => {
  const anchorsOf = (path) =>
    [...read(path).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-"),
    );
  const broken = [...read(page).matchAll(/\]\((?!http)([^)#]*)(?:#([^)]*))?\)/g)].filter(
    ([, file, anchor]) => {
      const path = file ? join(dirname(page), file) : page;
      return !existsSync(join(ROOT, path)) || (anchor && !anchorsOf(path).includes(anchor));
    },
  );
  expect(broken.map(([link]) => link)).toEqual([]);
});
