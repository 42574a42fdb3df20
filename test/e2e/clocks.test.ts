import { randomUUID } from "node:crypto";
import { renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { kafkaMissing, skips, startKafka } from "@earmark/infra";
import { afterAll, afterEach, beforeAll, describe, expect, test } from "vitest";
import { today } from "../release/support.js";
import { cleanUp, eventually, ROOT, temporaryDirectory } from "../support/cli.js";

const DAY_MS = 86_400_000;

afterEach(cleanUp);

/** A system whose processes share a wall clock that can be set wrong. */
function systemOn(stores) {
  const flags = ["--data", temporaryDirectory(), ...stores];
  const file = join(temporaryDirectory(), "clock");
  const env = {
    CLOCK_OFF_FILE: file,
    NODE_OPTIONS: `--require ${JSON.stringify(join(ROOT, "test/support/wrong-clock.cjs"))}`,
  };
  let server;
  let client;
  const system = {
    setClock(offMs) {
      writeFileSync(`${file}.new`, String(offMs));
      renameSync(`${file}.new`, file);
    },
    async start(offMs) {
      await system.stop();
      system.setClock(offMs);
      server = await today.serve(flags, { env });
      client = await (await today.library()).connect({ url: server.url });
    },
    async stop() {
      await client?.close();
      await server?.stop();
    },
    deposit: (id) =>
      client.settle({
        id,
        changes: [{ account: "ann", delta: 100 }],
        covers: {},
        createdAt: Date.now() - DAY_MS,
      }),
    hold: (id, holdMs) =>
      client.withdraw({ id, reservations: [{ account: "ann", amount: 10 }], holdMs }),
    reserved: async () => (await client.balance("ann")).reserved,
    activity: () => today.earmarkJson(["activity", ...flags]),
    verify: () => today.earmarkJson(["verify", "--topics", ...flags]),
  };
  return system;
}

/** The hour's hold outlives the fault, and a second's hold made afterwards lives a second of the log's time. */
async function expectUnharmed(system) {
  const { decidedAt: at } = await system.hold("brief", 1000);
  await eventually("the brief hold to expire", async () => (await system.reserved()) === 10n);
  await system.stop();
  const activity = await system.activity();
  expect(activity).toContainEqual(expect.objectContaining({ code: "clock_wrong" }));
  const expiries = activity.filter(({ action }) => action === "expire");
  expect(expiries.map(({ id }) => id)).toEqual(["brief"]);
  expect(new Date(expiries[0].at) - at).toBeGreaterThanOrEqual(1000);
  expect(Math.abs(at - Date.now())).toBeLessThan(DAY_MS / 24);
  await system.verify();
}

function wrongClocks(storesOf) {
  test.each([
    ["a start with the clock a day ahead", "start", DAY_MS],
    ["a clock that jumps a day ahead", "setClock", DAY_MS],
    ["a clock that jumps a day back", "setClock", -DAY_MS],
  ])("%s raises an alarm, and expires nothing early or late", async (_, change, offMs) => {
    const system = systemOn(storesOf());
    await system.start(0);
    await system.deposit("before");
    await system.hold("long", 3_600_000);
    await system[change](offMs);
    await system.deposit("during");
    expect(await system.reserved()).toBe(10n);
    await system[change](0);
    await expectUnharmed(system);
  });
}

describe("embedded, where the wrong clock stamps the records too", () => wrongClocks(() => []));

describe.skipIf(skips("wrong clocks on Kafka", kafkaMissing()))(
  "beside a broker whose clock is right",
  () => {
    let broker;
    beforeAll(async () => {
      broker = await startKafka();
    });
    afterAll(() => broker?.stop());
    wrongClocks(() => ["--kafka", broker.address, "--topic-prefix", `clocks-${randomUUID()}`]);
  },
);
