import { randomUUID } from "node:crypto";
import { cpSync } from "node:fs";
import { join } from "node:path";
import { kafkaMissing, postgresMissing, skips, startKafka, startPostgres } from "@earmark/infra";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { cleanUp, temporaryDirectory } from "../support/cli.js";
import { AFTER, BEFORE, byLedger, outputs, tell, timeless } from "./story.js";
import { noRelease, released, spoilFirstStep, today } from "./support.js";

afterAll(cleanUp);

const SNAPSHOTS = ["--snapshot-bytes", 1];
const embedded = (data = temporaryDirectory()) => ["--data", data, "--partitions", 2];
const complaints = (lines) => lines.filter(({ msg }) => /snapshot/.test(msg) && !/^took/.test(msg));

describe.skipIf(noRelease)("what the release stored", () => {
  const data = temporaryDirectory();
  /** The outputs of the whole story, had the release never been replaced. */
  let withoutUpgrade;

  function copy() {
    const directory = temporaryDirectory();
    cpSync(data, directory, { recursive: true });
    return directory;
  }

  beforeAll(async () => {
    await tell(released, BEFORE, embedded(data), SNAPSHOTS);
    const flags = embedded(copy());
    await tell(released, AFTER, flags);
    withoutUpgrade = timeless(await outputs(released, flags));
    expect(withoutUpgrade.decisions.slice(-2)).toMatchObject([
      { id: "waits", reserved: [{ account: "late", amount: "7" }] },
      { id: "the rest", reserved: [{ account: "ann", amount: "55" }] },
    ]);
  });

  /** Tests of stores that hold BEFORE, as the release left them. */
  function upgrades(flagsOf) {
    let head;

    test("its log verifies to the same head, and its topics read as they did", async () => {
      const flags = flagsOf();
      [{ head }] = await released.earmarkJson(["verify", ...flags]);
      await today.earmarkJson(["verify", "--topics", "--head", head, ...flags]);
      const printed = await outputs(released, flags);
      expect(await outputs(today, flags)).toMatchObject(printed);
      const replayed = await today.earmarkJson(["replay", ...flags]);
      expect(byLedger(replayed)).toMatchObject(printed.decisions);
    });

    test("deciding goes on as it would have, and the longer log verifies", async () => {
      const flags = flagsOf();
      expect(complaints(await tell(today, AFTER, flags))).toEqual([]);
      expect(timeless(await outputs(today, flags))).toMatchObject(withoutUpgrade);
      await today.earmarkJson(["verify", "--topics", "--head", head, ...flags]);
    });
  }

  describe("embedded", () => upgrades(() => embedded(copy())));

  const noServers = skips("an upgrade on servers", kafkaMissing(), postgresMissing());
  describe.skipIf(noServers)("in Kafka and PostgreSQL", () => {
    const servers = [];
    let flags;
    beforeAll(async () => {
      servers.push(await startKafka(), await startPostgres());
      const [kafka, postgres] = servers;
      flags = [...embedded(), "--log", await postgres.createDatabase(), "--kafka", kafka.address];
      flags.push("--topic-prefix", `release-${randomUUID()}`);
      await tell(released, BEFORE, flags, SNAPSHOTS);
    });
    afterAll(() => Promise.all(servers.map((server) => server.stop())));
    upgrades(() => flags);
  });

  test("its snapshots are enough to go on from", async () => {
    const directory = copy();
    await spoilFirstStep(directory, "scheduler");
    await tell(today, AFTER, embedded(directory));
    expect(timeless(await outputs(today, embedded(directory)))).toMatchObject(withoutUpgrade);
  });

  test("its archive verifies, and deciding goes on from an import", async () => {
    const archive = join(temporaryDirectory(), "log.avro");
    const [{ head }] = await released.earmarkJson(["export", archive, ...embedded(copy())]);
    await today.earmarkJson(["verify", archive, "--head", head]);
    const flags = embedded();
    await today.earmarkJson(["import", archive, ...flags]);
    await tell(today, AFTER, flags);
    expect(timeless(await outputs(today, flags))).toMatchObject(withoutUpgrade);
  });

  test("look-ups over its index and its precheck model give the same figures", async () => {
    const directory = copy();
    const lookUp = async (product) => {
      const client = await (await product.library()).connect({ data: directory });
      try {
        const { lines } = await client.statement("ann");
        return {
          decision: (await client.explain("first")).decision,
          balance: await client.balanceAt("Zoë", { atVersion: 1 }),
          lines: lines.map(({ settled, reserved }) => [settled, reserved]),
          available: (await client.precheck.check({ account: "ann", amount: 56 })).available,
        };
      } finally {
        await client.close();
      }
    };
    const then = await lookUp(released);
    expect(then.available).toBe(55n);
    expect(await lookUp(today)).toMatchObject(then);
  });
});
