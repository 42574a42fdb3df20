import { existsSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { RULES_VERSION } from "@earmark/core";
import { waitUntil } from "@earmark/infra";
import { EarmarkError } from "@earmark/runtime";
import { encodeCheckpoint } from "@earmark/topics";
import { describe, expect, test } from "vitest";
import { chargeFrom, checkFrom } from "../src/index.js";
import { estimated, precheckContract } from "./contract.js";
import { rulesContract } from "./rules.js";
import { createWorld, settlement, withdrawal } from "./world.js";

describe("on the embedded stores", () => {
  precheckContract(async () => ({}));
  rulesContract(async () => ({}));
});

test("nothing is opened before the first call", async () => {
  const world = await createWorld();
  const gateway = world.gateway();
  await gateway.precheck.reconcile();
  expect(existsSync(join(world.dataDir, "precheck.db"))).toBe(false);
  await gateway.check("ann", 1n);
  expect(existsSync(join(world.dataDir, "precheck.db"))).toBe(true);
});

test("reconciliation runs by itself", async () => {
  const gateway = (await createWorld()).gateway({ reconcileMs: 20 });
  await gateway.check("ann", 1n);
  await waitUntil("a reconciliation", async () => {
    await gateway.check("ann", 1n);
    return (await gateway.metric("reconciliations")) > 1;
  });
});

test("with the scheduler stopped, not even an estimate is trusted past the limit", async () => {
  const world = await createWorld();
  await world.deposit("ann", 10n ** 9n);
  const gateway = world.gateway({ maxLagMs: 300 });
  await estimated(gateway, "ann");
  await world.publish(withdrawal("w", { ann: 10n ** 9n }));
  await sleep(301);
  await expect(gateway.check("ann", 1n)).rejects.toMatchObject({
    code: "unavailable",
    message: expect.stringContaining("is the scheduler running"),
  });
  await world.decide();
  await waitUntil("an answer", async () => (await gateway.check("ann", 1n)).allowed === false);
  expect(await gateway.metric("failures")).toBeGreaterThan(0);
});

test("a machine that has slept does not trust what it knew before", async () => {
  const world = await createWorld();
  await world.deposit("ann", 10n ** 9n);
  const gateway = world.gateway({ maxLagMs: 600_000 });
  await estimated(gateway, "ann");
  await world.publish(withdrawal("w", { ann: 10n ** 9n }));
  gateway.ahead.monotonicMs = 600_001;
  await expect(gateway.check("ann", 1n)).rejects.toMatchObject({ code: "unavailable" });
});

test("a doubt that comes of time alone is not missed by a gateway that cannot read the log", async () => {
  const world = await createWorld({}, { failClosed: true, maxSilenceMs: 600_000 });
  await world.fold(settlement(1, { ann: 10n ** 9n }));
  const journal = world.journals.journal("scheduler", 0);
  const journals = { name: world.journals.name, journal: () => journal };
  const open = async () => ({ layout: world.layout, journals });
  const gateway = world.gateway({ open, maxLagMs: 600_000 });
  await estimated(gateway, "ann");
  journal.entries = () => Promise.reject(new EarmarkError("unavailable", "the log is down"));
  await world.pass(600_000);
  gateway.ahead.monotonicMs = 600_001;
  await expect(gateway.check("ann", 1n)).rejects.toThrow("the log is down");
});

describe("a log that is not the one behind the topics", () => {
  async function crossed() {
    const [ours, theirs] = [await createWorld(), await createWorld()];
    await theirs.deposit("ann", 100n);
    const open = async () => ({ layout: ours.layout, journals: theirs.journals });
    return { ours, gateway: ours.gateway({ open }) };
  }

  test("is told by where it was written from", async () => {
    await expect((await crossed()).gateway.check("ann", 1n)).rejects.toMatchObject({
      code: "bad_configuration",
      message: expect.stringContaining("it was written from"),
    });
  });

  test("is told by the projector's checkpoint, before anything is projected", async () => {
    const { ours, gateway } = await crossed();
    const writer = await ours.layout.topics.exclusiveWriter(ours.layout.names.checkpoints, 0);
    await writer.commit([], encodeCheckpoint(await ours.journal.latest()));
    await expect(gateway.check("ann", 1n)).rejects.toThrow("came from another");
    expect(await ours.gateway().exact("ann")).toBe(0n);
  });
});

test.each([
  [{ account: "a", amount: 0 }, "amount: must be from 1"],
  [{ account: "a", amount: 1.5 }, "amount: 1.5 is not a whole number"],
  [{ account: "a", amount: "all" }, "amount:"],
  [{ account: "", amount: 1 }, "account: is empty"],
  [{ account: "\ud800", amount: 1 }, "account: is not valid Unicode"],
  [{ account: "a", amount: 1, sizeBytes: -1 }, "sizeBytes: is below 0"],
  [{ account: "a", amount: 1, sizeByte: 5 }, 'did you mean "sizeBytes"'],
  [{ account: "a", amount: 1, type: "other" }, "type:"],
])("%j is invalid", (fields, message) => {
  expect(() => checkFrom(fields)).toThrow(message);
  expect(() => chargeFrom({ id: "c", ...fields })).toThrow(message);
});

test.each([
  [{ safetyMultiple: 0 }, "safetyMultiple must be"],
  [{ redis: "redis://127.0.0.1:1" }, "only beside PostgreSQL"],
  [{ postgres: "mysql://u:secret@127.0.0.1/db" }, "must start with postgres://"],
  [{ postgres: "postgres://u:se/cret@127.0.0.1/db" }, "is ambiguous"],
])("%j is refused before anything is opened", async (options, message) => {
  const world = await createWorld();
  expect(() => world.gateway(options)).toThrow(message);
});

test("a read model's URL may list several hosts", async () => {
  const world = await createWorld();
  for (const start of ["postgres://", "postgres://u:a,b@"]) {
    const postgres = `${start}127.0.0.1:1,127.0.0.1:2/db?sslmode=prefer`;
    expect(() => world.gateway({ postgres })).not.toThrow();
  }
});

test("a log that goes on under later rules is refused", async () => {
  const world = await createWorld();
  await world.forgeStart({ rules: RULES_VERSION + 1 });
  await expect(world.gateway().check("ann", 1n)).rejects.toMatchObject({
    code: "unsupported_format",
    message: expect.stringContaining(`rules version ${RULES_VERSION + 1}`),
  });
});
