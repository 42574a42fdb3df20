import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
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
    const asked = (
      read("infra/grafana/dashboard.json") + read("infra/prometheus/alerts.yml")
    ).match(/\b(earmark|process)_\w+/g);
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

test("the compose file sets only variables that its commands read, and strict settlements", async () => {
  const { services } = parse(read("infra/compose.yaml"), { merge: true });
  for (const name of ["scheduler", "projector", "gateway", "dispatcher"]) {
    const { stdout } = await earmark([...services[name].command, "--help"]);
    expect(stdout.match(/EARMARK_\w+/g)).toEqual(
      expect.arrayContaining(Object.keys(services[name].environment)),
    );
  }
  expect(services.scheduler.environment.EARMARK_STRICT_SETTLEMENTS).toBe("true");
});

test.each([
  ["docs/operations.md", ALARM_CODES],
  ["docs/events.md", REJECTION_CODES],
  ["docs/rules.md", REASONS],
])("%s has every code", (page, codes) => {
  expect(codes.filter((code) => !read(page).includes(`\`${code}\``))).toEqual([]);
});

test("the event reference's example runs under strict settlements", async () => {
  const [, input] = /```jsonl\n([^`]*)```/.exec(read("docs/events.md"));
  const { status, stdout, stderr } = await earmark(
    ["run", "-", "--data", temporaryDirectory(), "--strict-settlements"],
    { input },
  );
  expect([status, stderr, stdout.match(/\w+ +SufficientBalance/g)?.length]).toEqual([0, "", 3]);
});

test("the README's first events give the decisions that it shows", async () => {
  const [, input] = /<<'EOF'\n([^`]*?)EOF/.exec(read("README.md"));
  const decisions = await earmarkJson(["run", "-", "--data", temporaryDirectory()], { input });
  expect(decisions.length).toBeGreaterThan(1);
  for (const verdict of verdicts(decisions))
    expect(read("README.md")).toMatch(new RegExp(verdict.replace(" ", " +")));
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
