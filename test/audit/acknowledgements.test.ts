import { join } from "node:path";
import { openAudit } from "@earmark/audit";
import { createEnvironment, silentLogger } from "@earmark/runtime";
import { Database } from "@earmark/sqlite";
import { Stores } from "@earmark/stores";
import { afterAll, expect, test } from "vitest";
import { cleanUp, earmark, earmarkJson, ROOT, start, temporaryDirectory } from "../support/cli.js";
import { settlement } from "../support/events.js";
import { TestLog } from "./support.js";

afterAll(cleanUp);

const TOKENS = [
  { name: "viewer", scopes: ["read", "withdraw", "settle"] },
  { name: "night shift", scopes: ["read", "acknowledge"] },
  { name: "eu desk", scopes: ["acknowledge"], ledgers: ["eu"] },
].map((entry) => ({ ...entry, token: `secret-of-${entry.name.replace(" ", "-")}-0123456789` }));

async function gatewayOn(data) {
  const env = { EARMARK_TOKENS: JSON.stringify(TOKENS) };
  const { url } = await start(["gateway", "--data", data, "--port", 0], { env }).logged(
    "listening",
  );
  return async (who, path, body) => {
    const { token } = TOKENS.find(({ name }) => name === who);
    const headers = { authorization: `Bearer ${token}`, "content-type": "application/json" };
    const sending = body && { method: "POST", body: JSON.stringify(body) };
    const response = await fetch(`${url}/v1/${path}`, { headers, ...sending });
    return { ...(await response.json()), status: response.status };
  };
}

async function alarmsIn(data, logName) {
  const stores = new Stores({ data, logName, format: "avro" }, silentLogger);
  const audit = openAudit(stores, createEnvironment(silentLogger), {});
  const { alarms } = await audit.alarms();
  await Promise.all([audit.close(), stores.close()]);
  return alarms;
}

test("only a token with the right acknowledges, and the log, its backups and its archives say who did", async () => {
  const data = temporaryDirectory();
  const events = [
    settlement(1, { a: -1, b: -1, c: -1 }),
    settlement(1, { d: -1 }, { ledger: "eu" }),
  ];
  await earmark(["run", "-", "--data", data], {
    input: events.map((e) => JSON.stringify(e)).join("\n"),
  });
  const [[before], ask, askOther] = await Promise.all([
    earmarkJson(["verify", "--data", data]),
    gatewayOn(data),
    gatewayOn(data),
  ]);
  const [c, b, a] = (await ask("viewer", "audit/alarms?ledger=main")).alarms.map(({ key }) => key);
  const acknowledge = (who, alarms, more, by = ask) =>
    by(who, "alarms/acknowledge", { alarms, ...more });

  expect([
    await acknowledge("viewer", [a]),
    await acknowledge("eu desk", [a]),
    await acknowledge("night shift", [a, "no such key"]),
    await acknowledge("night shift", []),
    await acknowledge("night shift", [a], { by: "someone else" }),
    await acknowledge("night shift", [a], { note: "x".repeat(501) }),
  ]).toMatchObject([403, 404, 404, 400, 400, 400].map((status) => ({ status })));

  const note = "=refunded\0 🐝";
  await Promise.all([
    acknowledge("night shift", [a], { note }),
    acknowledge("night shift", [b], {}, askOther),
  ]);
  expect(await acknowledge("night shift", [a], { note: "later" }, askOther)).toMatchObject({
    alarms: [{ account: "a", acknowledged: { by: "night shift", note } }],
  });
  expect(await ask("viewer", "audit/alarms?ledger=main&only=unacknowledged")).toMatchObject({
    alarms: [{ key: c }],
  });
  expect((await ask("viewer", "audit/ledgers")).ledgers).toMatchObject([
    { alarms: 1, unacknowledged: 1 },
    { alarms: 3, unacknowledged: 1 },
  ]);
  const { alarms } = await ask("viewer", "audit/alarms");

  const [archive, backup, imported] = ["log.avro", "backup", "new"].map((name) =>
    join(temporaryDirectory(), name),
  );
  const [[after]] = await Promise.all([
    earmarkJson(["export", archive, "--data", data]),
    earmarkJson(["backup", backup, "--data", data]),
  ]);
  expect(after.entries).toBe(before.entries + 2);
  await earmarkJson([
    "import",
    archive,
    "--data",
    imported,
    "--log-name",
    "re-named",
    "--head",
    before.head,
  ]);
  expect([await alarmsIn(imported, "re-named"), await alarmsIn(backup)]).toEqual([alarms, alarms]);

  const file = new Database(join(backup, "log.db"));
  expect(file.run("DELETE FROM entries WHERE stream = 'earmark-operators-0'").changes).toBe(2);
  file.close();
  expect(await earmark(["verify", "--data", backup, "--head", after.head])).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/operators-0.*had 2 entries/s),
  });
});

// The sample is the archive of format 1 with one acknowledgement. It must never be written again.
test("the acknowledgement of format 3 opens", async () => {
  const data = temporaryDirectory();
  await earmarkJson(["import", join(ROOT, "test/formats/3/acknowledged.avro"), "--data", data]);
  expect((await alarmsIn(data)).flatMap(({ acknowledged }) => acknowledged ?? [])).toEqual([
    { by: "night shift", at: "2026-12-24T20:00:00.000Z", note: "Seen 🐝" },
  ]);
});

test("verify refuses what is no acknowledgement, though its hashes hold", async () => {
  const log = await TestLog.create();
  const { operators } = log.journals;
  await operators.append(await operators.latest(), Buffer.from('{"format":3}'));
  await log.close();
  const { status, stdout } = await earmark(["verify", "--data", log.data, "--json"]);
  expect([status, JSON.parse(stdout).journal]).toEqual([1, "earmark-operators-0"]);
});
