import { cpSync } from "node:fs";
import { join } from "node:path";
import { Database } from "@earmark/sqlite";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { noRelease, released, today } from "../release/support.js";
import { cleanUp, eventFile, jsonLines, temporaryDirectory } from "../support/cli.js";
import { settlement, withdrawal } from "../support/events.js";

afterAll(cleanUp);

const SMALL = ["--id-window", 10, "--snapshot-bytes", 1];
const FIRST = [
  settlement("deposit", { ann: 100 }),
  settlement(1, { bob: 5 }, { covers: {} }),
  withdrawal("payout", null, { ann: 30 }, { holdMs: 3_600_000 }),
  {
    type: "amend",
    id: "payout",
    amendmentId: "more",
    reservations: [{ account: "ann", amount: "40" }],
  },
  settlement("paid", { ann: -40 }, { covers: { ids: ["payout"] } }),
];

/** Enough of another ledger's traffic to take the first ids out of memory altogether. */
const NEIGHBOUR = [
  (number) => withdrawal(`w${number}`, null, { eve: 1 }),
  (number) =>
    settlement(number + 1, {}, { id: `s${number}`, previous: number || null, covers: {} }),
].flatMap((event) =>
  Array.from({ length: 9000 }, (_, number) => ({ ...event(number), ledger: "neighbour" })),
);

const run = (product, data, events, ...flags) =>
  product.earmark([
    "run",
    eventFile(events),
    "--data",
    data,
    "--json",
    "--log-level",
    "info",
    ...SMALL,
    ...flags,
  ]);

async function written(product) {
  const data = temporaryDirectory();
  const { stdout } = await run(product, data, [...FIRST, ...NEIGHBOUR]);
  expect(jsonLines(stdout)[0]).toMatchObject({ id: "payout", outcome: "SufficientBalance" });
  return data;
}

function copyOf(data, sql?) {
  const copy = temporaryDirectory();
  cpSync(data, copy, { recursive: true });
  if (!sql) return copy;
  const log = new Database(join(copy, "log.db"));
  expect(log.run(sql).changes).toBeGreaterThan(0);
  log.close();
  return copy;
}

/** Sends the first events again. Gives whether the whole journal had to be folded. */
async function expectRepeats(data) {
  const { status, stdout, stderr } = await run(today, data, FIRST, "--fail-closed");
  expect(jsonLines(stdout), stderr).toMatchObject([
    { id: "payout", outcome: "AlreadyExecuted", state: "settled" },
  ]);
  expect([status, /ledger_in_doubt/.test(stderr)]).toEqual([0, false]);
  expect(await today.earmarkJson(["balance", "ann", "--data", data])).toEqual([
    { settled: "60", reserved: "0", available: "60" },
  ]);
  return stderr.includes("folding the whole journal");
}

describe("ids that a neighbour's traffic has pushed out of memory", () => {
  let data;
  beforeAll(async () => {
    // Those snapshots may hold ids that the index had yet to take. The next start's does not.
    data = copyOf(await written(today), "DELETE FROM entries WHERE stream GLOB '*-snapshot*'");
    await run(today, data, [settlement("more", {}, { ledger: "neighbour" })]);
  });

  test("are known from the index, and the log verifies without it", async () => {
    const copy = copyOf(data);
    expect(await expectRepeats(copy)).toBe(false);
    const bare = copyOf(copy, "DELETE FROM entries WHERE stream GLOB '*-ids*'");
    await today.earmarkJson(["verify", "--topics", "--data", bare]);
  });

  test("cannot be used for other content", async () => {
    const { stdout, stderr } = await run(today, copyOf(data), [
      withdrawal("payout", null, { ann: 1 }),
    ]);
    expect([stdout, stderr]).toEqual(["", expect.stringContaining("id_conflict")]);
  });

  test.each([
    ["deleted", "DELETE FROM entries WHERE stream GLOB '*-ids*'"],
    [
      "damaged",
      "UPDATE entries SET entry = x'00' WHERE stream GLOB '*-ids-*' AND length(entry) > 50000",
    ],
  ])("are known after the index was %s, which one fold of the journal mends", async (_, sql) => {
    const copy = copyOf(data, sql);
    expect([await expectRepeats(copy), await expectRepeats(copy)]).toEqual([true, false]);
  });

  test("are known after an import", async () => {
    const [archive, fresh] = [join(temporaryDirectory(), "log.avro"), temporaryDirectory()];
    await today.earmarkJson(["export", archive, "--data", data]);
    await today.earmarkJson(["import", archive, "--data", fresh]);
    await expectRepeats(fresh);
  });

  test("are forgotten with --forget-ids, and known again without it", async () => {
    const copy = copyOf(data);
    const { stdout } = await run(today, copy, [NEIGHBOUR[0]], "--forget-ids");
    expect(jsonLines(stdout)).toMatchObject([{ id: "w0", original: null }]);
    await expectRepeats(copy);
  });

  test("stop the scheduler, with the cure, when neither index nor journal has them", async () => {
    const copy = copyOf(
      data,
      "DELETE FROM entries WHERE stream GLOB '*-ids*' OR (stream GLOB '*-scheduler-0' AND revision = 0)",
    );
    const { status, stdout, stderr } = await run(today, copy, FIRST);
    expect([status > 0, stdout, stderr]).toEqual([
      true,
      "",
      expect.stringMatching(/decided twice.*--forget-ids/),
    ]);
  });
});

test.skipIf(noRelease)(
  "ids and versions that the release had forgotten are known after the upgrade",
  async () => {
    const data = await written(released);
    const { stdout } = await run(released, copyOf(data), FIRST);
    expect(jsonLines(stdout)).toMatchObject([{ id: "payout", outcome: "SufficientBalance" }]);
    expect([await expectRepeats(data), await expectRepeats(data)]).toEqual([true, false]);
  },
);
