import { spawnSync } from "node:child_process";
import { copyFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Ajv2020 } from "ajv/dist/2020.js";
import openapiTS, { astToString } from "openapi-typescript";
import { afterAll, beforeAll, expect, test } from "vitest";
import { cleanUp, ROOT, start, temporaryDirectory } from "../support/cli.js";

let server;
let url;
let document;
let ajv;

beforeAll(async () => {
  const env = {
    NODE_OPTIONS: `--require ${JSON.stringify(join(import.meta.dirname, "routes.cjs"))}`,
  };
  server = start(["serve", "--port", 0, "--data", temporaryDirectory()], { env });
  ({ url } = await server.logged("listening"));
  document = await (await fetch(`${url}/openapi.json`)).json();
  ajv = new Ajv2020({ strict: false, validateFormats: false });
  ajv.addSchema(
    { components: { schemas: mapValues(document.components.schemas, closedWithin) } },
    "api",
  );
});
afterAll(async () => {
  await server.stop();
  cleanUp();
});

const mapValues = (object, change) =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value)]));

/** The document leaves room for later fields. Here, a field that it does not name is a fault. */
const closed = (schema) => ({ ...closedWithin(schema), unevaluatedProperties: false });

function closedWithin({ $ref, properties, items, anyOf, allOf, ...rest }) {
  return {
    ...rest,
    ...($ref && { $ref: `api${$ref}` }),
    ...(properties && { properties: mapValues(properties, closed) }),
    ...(items && { items: closed(items) }),
    ...(anyOf && { anyOf: anyOf.map(closedWithin) }),
    ...(allOf && { allOf: allOf.map(closedWithin) }),
  };
}

function expectToFit(schema, values, where) {
  const fits = ajv.compile(closed(schema));
  for (const value of values)
    expect(fits(value) || fits.errors, `${where}: ${JSON.stringify(value)}`).toBe(true);
}

const VALUES_IN = {
  "text/csv": (text) => [text],
  "application/x-ndjson": (text) =>
    text
      .split("\n")
      .filter(Boolean)
      .map((line) => JSON.parse(line)),
  "text/event-stream": (text) =>
    text.split("\n\n").flatMap((event) => {
      const data = /^data: ?(.*)/m.exec(event)?.[1];
      return data && !/^event:/m.test(event) ? [JSON.parse(data)] : [];
    }),
};

/** As `fetch`, and holds the request and the response to the document. */
async function checkedFetch(request) {
  const where = `${request.method} ${request.url}`;
  const { requestBody, responses } =
    document.paths[new URL(request.url).pathname][request.method.toLowerCase()];
  if (requestBody)
    expectToFit(
      requestBody.content["application/json"].schema,
      [await request.clone().json()],
      where,
    );
  const response = await fetch(request);
  const [type] = response.headers.get("content-type").split(";");
  const { schema } = (responses[response.status] ?? responses.default).content[type];
  const text = await response.clone().text();
  expectToFit(schema, VALUES_IN[type]?.(text) ?? [JSON.parse(text)], where);
  return response;
}

/** Whether a generated client would know more of it than that it is some object. */
function isTyped(schema = {}) {
  const { $ref, properties = {}, items, type } = schema;
  if ($ref) return isTyped(document.components.schemas[$ref.split("/").at(-1)]);
  const members = schema.anyOf ?? schema.oneOf ?? schema.allOf;
  if (members) return members.length > 0 && members.every(isTyped);
  return type === "array" ? isTyped(items) : Object.keys(properties).length > 0;
}

test("every route but the console's files has a schema for its answer, and for its problems", () => {
  const routes = server.stdout.trimEnd().split("\n");
  expect(routes).toEqual(expect.arrayContaining(["get /", "get /v1/audit/explain"]));
  const untyped = routes.filter((route) => {
    const [method, path] = route.split(" ");
    if (/^\/($|console\/)/.test(path)) return false;
    const { responses = {} } = document.paths[path.replace(/:(\w+)/g, "{$1}")]?.[method] ?? {};
    return ![responses[200], responses.default].every((response) => {
      const types = Object.entries(response?.content ?? {}).filter(([type]) => type !== "text/csv");
      return types.length > 0 && types.every(([, { schema }]) => isTyped(schema));
    });
  });
  expect(untyped).toEqual([]);
});

test("a client that openapi-typescript generates compiles, runs, and gets what its types say", async () => {
  const project = temporaryDirectory();
  const at = (name) => join(project, name);
  writeFileSync(at("api.ts"), astToString(await openapiTS(structuredClone(document))));
  copyFileSync(join(import.meta.dirname, "generated-client.ts"), at("client.ts"));
  symlinkSync(join(ROOT, "test", "node_modules"), at("node_modules"));
  writeFileSync(at("package.json"), '{"type":"module"}');
  const compilerOptions = { strict: true, module: "nodenext", target: "es2022", types: [] };
  writeFileSync(at("tsconfig.json"), JSON.stringify({ compilerOptions, files: ["client.ts"] }));
  const compiled = spawnSync(join(ROOT, "node_modules", ".bin", "tsc"), {
    cwd: project,
    encoding: "utf8",
  });
  expect([compiled.stdout, compiled.status]).toEqual(["", 0]);

  const { tell } = await import(at("client.js"));
  expect(await tell(url, checkedFetch)).toEqual({
    calls: ["applied", "applied", "SufficientBalance", "amount", "cap_exceeded"],
    changes: ["voided", "done", "done", "done", "done", "applied"],
    problems: ["id_conflict", "outcome_unknown"],
    batch: "BalanceReported",
    balance: "400",
    doubted: ["eu"],
    stories: ["approved", "refused", "refused", "approved", "approved", "waiting"],
    inTheWay: "rent",
    found: "rent",
    decided: ["trip", "capped", "rent"],
    waiting: ["late"],
    alarms: ["doubt_ended", "ledger_in_doubt", "negative_balance"],
    rejected: expect.arrayContaining(["id_conflict"]),
    series: "600",
    capLeft: "100",
    balances: ["400", "50"],
    reserved: ["rent"],
    differences: ["-10", "-50"],
    statement: ["400", true],
    prechecks: ["ben", false, "ben"],
    health: [true, "boolean"],
  });

  // With that story in the log, every route that only reads, so the streams and any new one too.
  const given = { account: "ann", id: "rent", follow: "false" };
  for (const [path, { get }] of Object.entries(document.paths)) {
    if (!get || path.includes("{")) continue;
    const wanted = (get.parameters ?? []).filter(
      ({ name, required }) => required || name === "follow",
    );
    const query = new URLSearchParams(wanted.map(({ name }) => [name, given[name]]));
    await checkedFetch(new Request(`${url}${path}?${query}`));
  }
});
