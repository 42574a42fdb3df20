import type { Head } from "@earmark/journal";
import type { Start } from "@earmark/scheduler-journal";
import { wholeText } from "@earmark/sqlite";
import { type IndexFile, sound } from "../index/file.js";
import { LedgerRows } from "../index/ledger-rows.js";
import type { InputsRead } from "../inputs-read.js";
import type { DoubtView } from "../views.js";
import { doubtSummary } from "./doubt.js";

/** How old each may get. 0 is for any age. */
export interface Ages {
  readonly gapMs: number;
  readonly settlementMs: number;
  readonly waitMs: number;
  readonly commitMs: number;
}

interface Aged {
  readonly ledger: string;
  /** Of the oldest. */
  readonly ageMs: number;
}

type Several = Aged & { readonly count: number; readonly id: string };

/** What is amiss in every ledger, as far as the index has read. */
export interface Survey {
  readonly doubts: readonly (DoubtView & { readonly ledger: string })[];
  readonly gaps: readonly (Aged & {
    readonly count: number;
    /** The least that a parked settlement follows. */
    readonly previous: number;
    readonly settledVersion: number | null;
  })[];
  /** Only ledgers in which something is reserved, or waits. */
  readonly silent: readonly Aged[];
  /** `count` is of all that wait. */
  readonly waits: readonly Several[];
  readonly commits: readonly Several[];
  readonly unknownBundles: readonly { readonly ledger: string; readonly key: string }[];
  readonly unsurePayouts: readonly { readonly ledger: string; readonly count: number }[];
  readonly pauses: readonly { ledger: string | null; cause: string; message: string }[];
  /** By the name of a scheduler's journal. */
  readonly inputs: ReadonlyMap<string, InputsIndexed>;
}

export interface InputsIndexed {
  readonly head: Head;
  readonly start: Start | null;
  readonly read: InputsRead;
}

const steppedMs = (more = ""): string =>
  `(SELECT coalesce(sum(byMs), 0) FROM clock_steps WHERE journal = ledgers.journal ${more})`;

export function survey(file: IndexFile, ages: Ages, now: number): Survey {
  /** The ledgers for which `since`, a steady time, is older than the limit. */
  const older = (limitMs: number, since: string) =>
    file
      .all<{ name: string; ageMs: number }>(
        `SELECT ${wholeText("name")}, ? - ${steppedMs()} - ${since} AS ageMs FROM ledgers
         WHERE ? > 0 AND ageMs > ? ORDER BY name`,
        ...[now, limitMs, limitMs],
      )
      .map(({ name, ageMs }) => ({ rows: LedgerRows.find(file, name), ledger: name, ageMs }));
  const ofLedger = "WHERE ledger = ledgers.number";
  const committed = "FROM holds WHERE committed IS NOT NULL AND ledger =";
  const firstWait = `(SELECT at - ${steppedMs("AND (entry, step) < (facts.entry, facts.step)")}
    FROM facts ${ofLedger} AND place = (SELECT min(place) FROM waiting ${ofLedger}))`;
  const heard = `(SELECT heard FROM feeds ${ofLedger}
    AND (EXISTS (SELECT 1 FROM reservations ${ofLedger}) OR EXISTS (SELECT 1 FROM waiting ${ofLedger})))`;

  return {
    doubts: file
      .column<string>(
        `SELECT ${wholeText("name")} FROM doubts JOIN ledgers ON number = ledger ORDER BY name`,
      )
      .map((ledger) => ({ ledger, ...sound(doubtSummary(LedgerRows.find(file, ledger)).doubt) })),
    gaps: older(ages.gapMs, `(SELECT min(since) FROM parked_settlements ${ofLedger})`).map(
      ({ rows, ...aged }) => {
        const sql = `SELECT count(*) AS count, min(previous) AS previous
          FROM parked_settlements WHERE ledger = ?`;
        const parked = sound(file.get<{ count: number; previous: number }>(sql, rows.number));
        return { ...aged, ...parked, settledVersion: rows.totals.settledVersion };
      },
    ),
    silent: older(ages.settlementMs, heard).map(({ ledger, ageMs }) => ({ ledger, ageMs })),
    waits: older(ages.waitMs, firstWait).map(({ rows, ...aged }) => {
      const sql = "SELECT min(place) FROM waiting WHERE ledger = ?";
      const { fact } = rows.fact(sound(file.value(sql, rows.number)), "WithdrawalWaiting");
      return { ...aged, count: rows.totals.waiting, id: fact.id };
    }),
    commits: older(ages.commitMs, `(SELECT min(committed) ${committed} ledgers.number)`).map(
      ({ rows, ...aged }) => {
        const oldest = sound(
          file.get<{ place: number; committed: number }>(
            `SELECT place, committed ${committed} ? ORDER BY committed LIMIT 1`,
            rows.number,
          ),
        );
        const before = oldest.committed + aged.ageMs - ages.commitMs;
        const sql = `SELECT count(*) ${committed} ? AND committed < ?`;
        const count = sound(file.value<number>(sql, rows.number, before));
        return { ...aged, count, id: rows.fact(oldest.place, "Decision").fact.id };
      },
    ),
    unknownBundles: file.all(
      `SELECT ${wholeText("ledger")}, key FROM bundles WHERE state = 'unknown' AND NOT resolved`,
    ),
    unsurePayouts: file.all(
      `SELECT ${wholeText("ledger")}, count(*) AS count FROM payout_states
       WHERE state = 'unsure' GROUP BY ledger`,
    ),
    pauses: file.all(
      `SELECT ${["ledger", "cause", "message"].map(wholeText)} FROM pauses GROUP BY ledger, cause`,
    ),
    inputs: inputsOf(file),
  };
}

function inputsOf(file: IndexFile): Survey["inputs"] {
  const inputs = new Map<string, InputsIndexed>();
  type Row = { journal: string; origin: keyof InputsRead; next: number };
  for (const { journal, origin, next } of file.all<Row>("SELECT * FROM inputs")) {
    const head = sound(file.head(journal));
    const read = { ...inputs.get(journal)?.read, [origin]: next };
    inputs.set(journal, { head, start: file.start(journal), read });
  }
  return inputs;
}
