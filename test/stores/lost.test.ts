import { cpSync, existsSync } from "node:fs";
import { join } from "node:path";
import { startSimulatedChain } from "@earmark/dispatcher";
import { postgresMissing, skips, startPostgres } from "@earmark/infra";
import { afterAll, afterEach, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { payout } from "../dispatcher/support.js";
import { cleanUp, eventFile, eventually, start, temporaryDirectory } from "../support/cli.js";
import { settlement, verdicts, withdrawal } from "../support/events.js";
import { expectRefusals, FUNDS, SNAPSHOTS, spend, system } from "./support.js";

afterEach(cleanUp);

const without = (stream, from = 0) =>
  `DELETE FROM ENTRIES WHERE stream LIKE '${stream}' AND revision >= ${from}`;

function onEveryStore(url) {
  test("a journal that was deleted stops every command and service, and nothing is written", async () => {
    const subject = system(url());
    await subject.run([FUNDS, spend("w1", 90)], ...SNAPSHOTS);
    const archive = join(temporaryDirectory(), "backup.avro");
    // As a log of the first release is: it has only its snapshots to tell.
    await subject.sql(without(`${subject.name}-manifest-%`));
    const rows = await subject.sql(without(subject.journal));

    await expectRefusals(subject, /entry 0 of \S+-scheduler-0 .* missing: a snapshot stands for/, [
      ["verify"],
      ["balance", "alice"],
      ["export", archive],
      ["run", eventFile([FUNDS, spend("w2", 90)]), "--topic-prefix", "new"],
      ["scheduler"],
    ]);
    expect([existsSync(archive), await subject.sql()]).toEqual([false, rows]);
    expect(await subject.status()).toMatchObject({
      status: 1,
      ok: false,
      problems: [{ code: "log_history_lost", ledger: null }],
    });
  });

  test("a running scheduler whose journal is deleted stops, and so does the next, with no snapshot", async () => {
    const subject = system(url());
    const scheduler = start(["scheduler", ...subject.flags()]);
    await scheduler.logged("deciding");
    await subject.sql(without(subject.journal));
    await subject.json("publish", eventFile([FUNDS]));
    const { status, stderr } = await scheduler.exited;
    expect([status, stderr]).toEqual([1, expect.stringMatching(/History is lost/)]);
    expect(stderr).not.toMatch(/another writer/);
    await expectRefusals(subject, /records that the journal had begun/, [["scheduler"]]);
  });
}

describe("embedded", () => {
  onEveryStore(() => undefined);

  test("a whole store from an earlier time opens, and the same journal beside later snapshots does not", async () => {
    const subject = system();
    await subject.run([FUNDS, spend("w1", 10)], ...SNAPSHOTS);
    const earlier = Object.assign(system(), { name: subject.name });
    cpSync(subject.data, earlier.data, { recursive: true });
    const length = await (await earlier.log()).length(subject.journal);
    await subject.run([spend("w2", 80)], ...SNAPSHOTS);

    expect(await earlier.available()).toBe("90");
    await subject.sql(without(subject.journal, length));
    await expectRefusals(subject, new RegExp(`entry ${length} of`), [["balance", "alice"]]);
  });

  test("a lost manifest is no empty log, and salvage keeps everything else", async () => {
    const subject = system();
    await subject.run([FUNDS, spend("w1", 90)], "--partitions", 2);
    const rows = await subject.sql(without(`${subject.name}-manifest`));
    await expectRefusals(subject, /entry 0 of \S+-manifest /, [["verify"], ["projector"]]);
    expect(await subject.sql()).toBe(rows);

    const archive = join(temporaryDirectory(), "left.avro");
    expect((await subject.earmark("salvage", archive)).stderr).toMatch(/--partitions/);
    expect((await subject.earmark("salvage", archive, "--partitions", 1)).stderr).toMatch(
      /leaves this journal out/,
    );
    expect(await subject.json("salvage", archive, "--partitions", 2)).toMatchObject([{ cuts: [] }]);
    subject.name = "anew";
    await subject.json("import", archive);
    expect(await subject.available()).toBe("10");
  });

  test("each journal is held to what the other knows, and salvage is the way on", async () => {
    const chain = await startSimulatedChain({});
    onTestFinished(chain.close);
    const subject = system();
    await subject.run([settlement("deposit", { alice: 100 })]);
    const length = await (await subject.log()).length(subject.journal);
    const quick = ["--rail", chain.url, "--rail-poll-ms", 30, "--bundle-wait-ms", 0];
    await subject.run([payout("p1", { alice: 60 })]);
    const dispatcher = start(["serve", "--port", 0, ...quick, ...subject.flags()]);
    await eventually("a payment", () => chain.payments().length > 0);
    await dispatcher.stop();

    const other = Object.assign(system(), { name: subject.name });
    cpSync(subject.data, other.data, { recursive: true });
    await other.sql(without(`${subject.name}-dispatcher-0`));
    await expectRefusals(other, /entry 0 of \S+-dispatcher-0/, [["dispatcher", ...quick]]);
    expect(chain.payments().length).toBe(1);

    await subject.sql(without(subject.journal, length));
    await expectRefusals(subject, /-dispatcher-0 has read \d+ entries/, [["balance", "alice"]]);
    const archive = join(temporaryDirectory(), "left.avro");
    const rows = await subject.sql();
    const [{ cuts }] = await subject.json("salvage", archive);
    expect(cuts).toMatchObject([
      {
        journal: `${subject.name}-dispatcher-0`,
        cause: expect.stringMatching(/decisions that are lost/),
      },
    ]);
    await expectRefusals(subject, /is missing/, [["import", archive]]);
    expect(await subject.sql()).toBe(rows);

    subject.name = "anew";
    await subject.json("import", archive);
    const decided = await subject.run(
      [withdrawal("w1", null, { alice: 101 })],
      "--topic-prefix",
      "anew",
    );
    expect(verdicts(decided)).toEqual(["w1 InsufficientBalance"]);
    expect(await subject.available()).toBe("100");
  });
});

describe.skipIf(skips("a lost journal on PostgreSQL", postgresMissing()))("PostgreSQL", () => {
  let server;
  let url;
  beforeAll(async () => {
    server = await startPostgres();
    url = await server.createDatabase();
  });
  afterAll(() => server?.stop());
  onEveryStore(() => url);
});
