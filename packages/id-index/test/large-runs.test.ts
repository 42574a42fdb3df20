import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { DEFAULT_SETTINGS } from "@earmark/core";
import { Journals } from "@earmark/journal";
import { openLog } from "@earmark/log-store";
import { expect, onTestFinished, test } from "vitest";
import { PAGE_SIZE } from "../../core/src/structures/id-page.js";
import { IdIndex } from "../src/index.js";

/** Keys of two bytes, and nothing else. */
const page = {
  bytes: Uint8Array.from({ length: 3 * PAGE_SIZE }, (_, at) => [2, at / 3, at / 768][at % 3]),
  ends: Uint32Array.from({ length: PAGE_SIZE }, (_, index) => 3 * (index + 1)),
  flags: new Uint8Array(PAGE_SIZE),
};

/** A stand-in for the retired ids of a book with the default window, which take long to make. */
const retiredPages = (count) => ({
  pagesPerWindow: DEFAULT_SETTINGS.idWindow / PAGE_SIZE,
  areWholeWith: () => true,
  letGo() {},
  pagesPast: ({ withdrawalIds = 0 }) =>
    Array.from({ length: count }, (_, index) => (index + 1) * PAGE_SIZE)
      .filter((end) => end > withdrawalIds)
      .map((end) => ({ window: "withdrawalIds", end, page })),
});

test("runs that were stored far behind, as in a rebuild, can be merged and read", async () => {
  const dataDir = mkdtempSync(join(tmpdir(), "earmark-ids-"));
  const log = await openLog({ dataDir });
  onTestFinished(async () => {
    await log.close();
    rmSync(dataDir, { recursive: true });
  });
  const journal = new Journals(log, "log").journal("scheduler", 0);
  const head = await journal.append(await journal.latest(), Buffer.from("a commit"));
  const warnings = [];
  const open = () => new IdIndex(journal, { warn: (fields) => warnings.push(fields) });

  const ids = open();
  for (const count of [124, 248, 372, 496]) await ids.followed(retiredPages(count), head);
  const successor = open();
  await successor.refresh();
  const hasAll = ({ withdrawalIds }) => withdrawalIds === 496 * PAGE_SIZE;
  expect([successor.completes({ areWholeWith: hasAll }), warnings]).toEqual([true, []]);
}, 120_000);
