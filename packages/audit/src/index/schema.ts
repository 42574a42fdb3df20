import type { DoubtCause, Outcome } from "@earmark/core";
import { LIST_SCHEMA } from "./list-schema.js";

/** Raised with any change to the tables or their meaning. An index of another format is built anew. */
export const INDEX_FORMAT = 13;

/*
 * A `place` numbers the facts of one ledger from 1, so it is the same in every index of one log.
 * Amounts are text, since SQLite's integers end at 2^63.
 */
export const SCHEMA = `
  -- How far each journal has been read. start: a scheduler's latest Start, as the log has it.
  -- noticedAt: the time of its latest notice.
  CREATE TABLE heads (
    journal TEXT PRIMARY KEY, revision INTEGER, hash TEXT, start BLOB, noticedAt INTEGER);
  -- Where a journal's time was set, with every deadline. at: the time afterwards.
  CREATE TABLE clock_steps (
    journal TEXT, entry INTEGER, step INTEGER, at INTEGER, byMs INTEGER,
    PRIMARY KEY (journal, entry, step)) WITHOUT ROWID;
  -- totals: Totals, in JSON.
  CREATE TABLE ledgers (number INTEGER PRIMARY KEY, name TEXT UNIQUE, journal TEXT, totals TEXT);
  -- A row is one fact, or a run of count approvals from place on. sequence: of a run's first.
  CREATE TABLE facts (
    ledger INTEGER, place INTEGER, at INTEGER, version INTEGER, lastDecision INTEGER,
    entry INTEGER, step INTEGER, item INTEGER, cause INTEGER, way TEXT, clearing INTEGER,
    unnumbered INTEGER, sentBy TEXT, ownOnly INTEGER, count INTEGER, sequence INTEGER, bytes BLOB,
    PRIMARY KEY (ledger, place)) WITHOUT ROWID;
  -- Who sent each settlement that is parked now, since another's step will apply it.
  CREATE TABLE parked (
    ledger INTEGER, version INTEGER, previous INTEGER, sentBy TEXT,
    PRIMARY KEY (ledger, version, previous)) WITHOUT ROWID;
  -- The places of the rare facts, by MARK.
  CREATE TABLE marks (
    ledger INTEGER, kind INTEGER, place INTEGER, PRIMARY KEY (ledger, kind, place)) WITHOUT ROWID;
  CREATE TABLE ids (
    ledger INTEGER, id TEXT, role INTEGER, place INTEGER,
    PRIMARY KEY (ledger, id, role, place)) WITHOUT ROWID;
  -- An account's amounts after each fact that concerns it. later: see lines.ts.
  CREATE TABLE lines (
    ledger INTEGER, account TEXT, role INTEGER, place INTEGER, settled TEXT, reserved TEXT, later TEXT,
    PRIMARY KEY (ledger, account, role, place)) WITHOUT ROWID;
  -- The last place of what each versioned settlement brought about. A resync replaces those at and
  -- above its version, so places always rise with versions.
  CREATE TABLE versions (
    ledger INTEGER, version INTEGER, place INTEGER, PRIMARY KEY (ledger, version)) WITHOUT ROWID;

  -- Only what is live now. unnumbered and clearing: as in facts, so that covers.through deletes one range.
  -- first: the place of its row of facts.
  CREATE TABLE reservations (
    ledger INTEGER, account TEXT, unnumbered INTEGER, clearing INTEGER, place INTEGER,
    first INTEGER, amount TEXT, entire INTEGER,
    PRIMARY KEY (ledger, account, unnumbered, clearing, place)) WITHOUT ROWID;
  CREATE INDEX entire_reservations ON reservations (ledger, account) WHERE entire = 1;
  CREATE INDEX reservations_by_age ON reservations (ledger, place);
  -- The place of the settlement whose covers.through cleared what was left of a row of facts.
  CREATE TABLE clearings (
    ledger INTEGER, first INTEGER, place INTEGER, PRIMARY KEY (ledger, first)) WITHOUT ROWID;

  -- Only what waits now. claims: AccountAmountViews, in JSON. since: before any clock step.
  CREATE TABLE waiting (
    ledger INTEGER, place INTEGER, claims TEXT, waitMs INTEGER, since INTEGER, priority INTEGER,
    PRIMARY KEY (ledger, place)) WITHOUT ROWID;
  CREATE TABLE queues (
    ledger INTEGER, account TEXT, place INTEGER, amount TEXT, rank INTEGER,
    PRIMARY KEY (ledger, account, place)) WITHOUT ROWID;
  -- rank: the priority, negated, so that this is the order of turns.
  CREATE INDEX queues_by_turn ON queues (ledger, account, rank, place);

  -- The places at which an account's own terms changed, or the ledger's defaults.
  CREATE TABLE terms (
    ledger INTEGER, account TEXT, place INTEGER, PRIMARY KEY (ledger, account, place)) WITHOUT ROWID;
  -- A bucket of a cap's window after each fact that changed it. at: in steady time.
  CREATE TABLE buckets (
    ledger INTEGER, account TEXT, windowMs INTEGER, slot INTEGER, place INTEGER,
    at INTEGER, amount TEXT, count INTEGER,
    PRIMARY KEY (ledger, account, windowMs, slot, place)) WITHOUT ROWID;

  -- Alarms and rejections, under a ledger's name: a rejection may name one that does not exist.
  -- rank: its time, or that of a later notice of its journal if that is less. So it never goes back.
  -- key: an alarm's. open: 1 until it is acknowledged.
  CREATE TABLE notices (
    type TEXT, ledger TEXT, id TEXT, at INTEGER, rank INTEGER,
    journal TEXT, entry INTEGER, step INTEGER, view TEXT, key TEXT, open INTEGER);
  CREATE INDEX notices_by_rank ON notices (type, rank);
  CREATE INDEX notices_by_ledger ON notices (type, ledger, rank);
  CREATE INDEX notices_by_id ON notices (type, ledger, id, rank) WHERE id IS NOT NULL;
  CREATE TABLE notice_counts (
    ledger TEXT, type TEXT, count INTEGER, PRIMARY KEY (ledger, type)) WITHOUT ROWID;

  CREATE TABLE payouts (ledger TEXT, id TEXT, at INTEGER, view TEXT);
  CREATE INDEX payouts_by_id ON payouts (ledger, id);
${LIST_SCHEMA}

  PRAGMA user_version = ${INDEX_FORMAT};`;

/** Roles keep kinds of rows apart, so that a flood of one kind is never scanned to find another. */
export const ID_ROLE = {
  decision: 0,
  waiting: 1,
  change: 2,
  repeat: 3,
  // What named an id that was unknown, under the reason that its withdrawal is then given.
  released: 4,
  covered: 5,
  returned: 6,
} as const;
export const LINE_ROLE = { approval: 0, refusal: 1, movement: 2 } as const;

/**
 * `renumbering`: a resync that took the place of settled versions. `doubt`: an alarm that a doubt began or
 * ended. `rewind`: a fact with an earlier time than the one before it.
 */
export const MARK = { resync: 0, renumbering: 1, doubt: 2, rewind: 3 } as const;

/** The `clearing` of what no covers.through clears. It sorts first, so that holds are listed first. */
export const NEVER_CLEARED = -2;

export const LAST_PLACE = Number.MAX_SAFE_INTEGER;

export interface Totals {
  place: number;
  lastDecision: number;
  lastAt: number;
  settledVersion: number | null;
  decisions: Record<Outcome, number>;
  waiting: number;
  settlements: number;
  /** Some limit has been set. */
  hasLimits?: true;
  /** The place of the latest resync. */
  resync?: number;
  /** The places of the present doubt's first alarm, and of the latest for each cause. */
  doubt?: { first: number; causes: Partial<Record<DoubtCause, number>> } | undefined;
}

/** A step of a journal. */
export interface Spot {
  readonly entry: number;
  readonly step: number;
}

export interface FactRow extends Spot {
  readonly place: number;
  /** The place of its run's first approval, or else its own. */
  readonly first: number;
  readonly at: number;
  /** The ledger's settled version afterwards. */
  readonly version: number | null;
  /** The place of the latest decision before this fact, or 0. */
  readonly lastDecision: number;
  /** Which of its step's withdrawals it answers, if any. */
  readonly item: number | null;
  /** For a decision that something else brought about, and a cover by id: the place of that. */
  readonly cause: number | null;
  /** For a refusal or a wait: a `Way`, in JSON. */
  readonly way: string | null;
  /** For a decision: the least covers.through that clears what it reserved. A resync changes it. */
  readonly clearing: number | null;
  /** For a decision: 1 if the settings say whether covers.through clears it at all, else 0. */
  readonly unnumbered: number | null;
  /** The token that sent the event which it answers. */
  readonly sentBy: string | null;
  /** For a release that is remembered: 1 if it holds only for that token's withdrawal. */
  readonly ownOnly: number | null;
  /** For one of a run: the sequence of the first. */
  readonly sequence: number | null;
  /** The fact, or the withdrawals of its run. */
  readonly bytes: Buffer;
}

export const WAY_LENGTH = 10;

/** Places and amounts of what stood on an account. `waiting` has one more than is shown. */
export interface Way {
  readonly reservations: readonly (readonly [place: number, amount: string])[];
  readonly waiting: readonly (readonly [place: number, amount: string])[];
}
