import { createHash } from "node:crypto";
import { join } from "node:path";
import { present, type SettlementRecorded, type Withdrawal } from "@earmark/core";
import { JOURNAL_KINDS, type Journal, type Journals } from "@earmark/journal";
import { avroEvents } from "@earmark/protocol";
import { abortAfter, EarmarkError, hasCode, messageOf } from "@earmark/runtime";
import { recoverBook, requestsIn, stepsIn } from "@earmark/scheduler-journal";
import type { Layout } from "@earmark/topics";
import { sortMoves } from "./index/account-rows.js";
import { IndexDamage, type IndexFile, storedJson } from "./index/file.js";
import { Indexer, type IndexerOptions } from "./index/indexer.js";
import { LedgerRows } from "./index/ledger-rows.js";
import { type ListName, type ListPage, ORDERS } from "./list-views.js";
import { partitionsOf } from "./log-reader.js";
import { balanceAt, series, spanOf, statementPage } from "./lookups/account.js";
import { balancePage, hasMoved, selectionIn } from "./lookups/balances.js";
import { recentDecisions } from "./lookups/decisions.js";
import { explainUnknown, explainUse } from "./lookups/explain.js";
import { amountsView } from "./lookups/format.js";
import { limitsView } from "./lookups/limits.js";
import * as lists from "./lookups/lists.js";
import { momentIn, settlementAfter } from "./lookups/moments.js";
import { type Unseen, unseenAccount, unseenLedger } from "./lookups/names.js";
import { alarmNamed, listedAlarm, recentNotices } from "./lookups/notice-lists.js";
import { reservationPage } from "./lookups/reservations.js";
import { sortedList } from "./lookups/sorted-lists.js";
import { type Ages, type Survey, survey } from "./lookups/survey.js";
import { findUse, type Use } from "./lookups/uses.js";
import { Provenance } from "./provenance.js";
import {
  type BalanceQuery,
  type BalancesQuery,
  boundsIn,
  choiceIn,
  DEFAULT_LEDGER,
  DEFAULT_POINTS,
  type DecisionsQuery,
  decimalsIn,
  type ExplainQuery,
  type InLedger,
  type Limited,
  type ListQuery,
  limitIn,
  MAX_LIMIT,
  NotFound,
  nameIn,
  OPEN_STATES,
  type Period,
  prefixIn,
  type ReservationsQuery,
  type StatementQuery,
  type Worded,
  wholeIn,
} from "./queries.js";
import { differencePage, sortedFrom } from "./reconcile/page.js";
import type * as views from "./views.js";

/** How long an impatient audit lets a look-up wait for the index: an exact answer, and a list. */
const ANSWER_PATIENCE_MS = 10_000;
const LIST_PATIENCE_MS = 1000;
/** In a page of a whole statement, in a process that has other things to do. */
const GENTLE_LINES = 25;
/** Between looks at an idle log, for each few journals that it has. */
const IDLE_MS = 1000;
const JOURNALS_PER_IDLE = 4;
const SORTING_MS = 2000;

export interface AuditOptions extends IndexerOptions {
  /** Called for each look-up, so that a log which is not there yet can still come. */
  readonly journals: () => Promise<Journals>;
  /** Look-ups give up on an index that is far behind. Otherwise they wait for it. */
  readonly impatient?: boolean | undefined;
  /** The topics that the log is said to be behind. If it is not, nothing is answered from it. */
  readonly layout?: (() => Promise<Layout>) | undefined;
}

/** Each log has its own index, so that two used from one directory do not rebuild each other's. */
export function indexDirectory(data: string, logName: string, logUrl: string | undefined): string {
  const address = logUrl?.replace(/\/\/[^/]*@/, "//").replace(/password=[^&]*/i, "");
  const store = address && createHash("sha256").update(address).digest("hex").slice(0, 12);
  return join(data, "index", `${logName}-${store ?? "embedded"}`);
}

/** Answers questions about a log, from an index that it first brings up to date. */
export class Audit {
  private readonly indexer: Indexer;
  private readonly provenance: Provenance | undefined;

  constructor(private readonly options: AuditOptions) {
    this.indexer = new Indexer(options);
    const { journals, layout, clock, logger } = options;
    this.provenance = layout && new Provenance(journals, layout, clock, logger);
  }

  async explain(id: string, query: ExplainQuery = {}): Promise<views.Explanation> {
    nameIn("id", id);
    const sequence = wholeIn("sequence", query.sequence, 1);
    const [name, decimals] = [ledgerIn(query), decimalsIn(query)];
    return this.lookUp(name, "answer", async (file, _, journals) => {
      const inLedger = <T>(read: (ledger: LedgerRows) => T): T =>
        file.read(() => read(LedgerRows.find(file, name)));
      for (let request: { place: number; withdrawal: Withdrawal } | undefined; ; ) {
        // The request is read from the log, and meanwhile the id may have begun another use.
        const found = inLedger((ledger) => {
          const use = findUse(ledger, id, sequence);
          if (!use) return explainUnknown(ledger, id, sequence);
          return request?.place === use.first.place
            ? explainUse(ledger, use, request.withdrawal, decimals)
            : use;
        });
        if ("summary" in found) return found;
        request = { place: found.first.place, withdrawal: await requestOf(journals, found) };
      }
    });
  }

  async balance(account: string, query: BalanceQuery = {}): Promise<views.PastBalance> {
    nameIn("account", account);
    const momentOf = momentIn(query, this.options.clock);
    return this.answer(query, (ledger) => balanceAt(ledger, account, momentOf(ledger)));
  }

  async balances(query: BalancesQuery = {}): Promise<views.BalancePage> {
    const [momentOf, selection] = [momentIn(query, this.options.clock), selectionIn(query)];
    return this.answer(query, (ledger) => balancePage(ledger, momentOf(ledger), selection));
  }

  /** Compares a page of `balances` with those of `entries` that fall within it, up to `through` at most. */
  async reconcile(
    entries: readonly unknown[],
    query: Omit<BalancesQuery, "only"> & { through?: string | undefined } = {},
  ): Promise<views.DifferencePage> {
    const [momentOf, selection] = [momentIn(query, this.options.clock), selectionIn(query)];
    const through = query.through === undefined ? null : nameIn("through", query.through);
    const theirs = sortedFrom(entries);
    const { place, page } = await this.answer(query, (ledger) => {
      const moment = momentOf(ledger);
      return { ...(selection.after ?? moment), page: balancePage(ledger, moment, selection) };
    });
    return differencePage(page, theirs, { ...selection, place, through });
  }

  async reservations(query: ReservationsQuery = {}): Promise<views.ReservationPage> {
    const checked = {
      account: accountIn(query),
      state: choiceIn("state", query.state, OPEN_STATES),
      order: choiceIn("order", query.order, ORDERS),
      minAgeMs: wholeIn("minAgeMs", query.minAgeMs),
      after: wholeIn("after", query.after),
    };
    const limit = limitIn(query);
    const { clock } = this.options;
    return this.answer(query, (ledger) => reservationPage(ledger, checked, limit, clock.now()));
  }

  /** Null if the log has had the ledger, and in it the account if one is named. */
  async unseen(query: InLedger & { account?: string | undefined }): Promise<Unseen | null> {
    const account = accountIn(query);
    const found = await this.answer(query, (ledger) => {
      if (ledger.number === 0) return "no ledger";
      return account === undefined ? null : unseenAccount(ledger, account);
    });
    if (found !== "no ledger") return found;
    return this.lookUp(null, "answer", (file) =>
      file.read(() => unseenLedger(file, ledgerIn(query))),
    );
  }

  /** The first of these accounts whose balance may have changed since a past moment. */
  async firstMoved(accounts: readonly string[], query: BalanceQuery): Promise<string | undefined> {
    const momentOf = momentIn(query, this.options.clock);
    return this.answer(query, (ledger) => {
      const moment = momentOf(ledger);
      return accounts.find((account) => hasMoved(ledger, account, moment));
    });
  }

  /** The settlement or resync that took the ledger past a version, if one has. */
  async settlementAfter(version: number, query: InLedger = {}): Promise<SettlementRecorded | null> {
    return this.answer(query, (ledger) => settlementAfter(ledger, version));
  }

  /** The amounts now. Where the index is older than a snapshot, starting from that is far quicker. */
  async currentAmounts(
    account: string,
    query: InLedger = {},
  ): Promise<views.Amounts & views.WithLimits> {
    nameIn("account", account);
    const ledger = ledgerIn(query);
    const journal = present(
      (await this.journalsOf(ledger)).find(({ kind }) => kind === "scheduler"),
    );
    const indexed = await this.indexer.use(async (file) => file.head(journal.name)?.revision ?? 0);
    if (indexed >= (await journal.snapshots.newest()).revision) return this.balance(account, query);
    const recovery = await recoverBook(journal, this.options.logger);
    await recovery.catchUp();
    const { start, book } = recovery.keeper;
    await this.provenance?.check([journal], () => start);
    const limits = book.limits(ledger, account, this.options.clock.now());
    return { ...amountsView(book.balance(ledger, account)), ...limitsView(limits) };
  }

  async statement(account: string, query: StatementQuery = {}): Promise<views.StatementPage> {
    nameIn("account", account);
    const [bounds, limit] = [boundsIn(query), limitIn(query)];
    const cursor = wholeIn("after", query.after) ?? 0;
    return this.answer(query, (ledger) => {
      const span = spanOf(ledger, bounds);
      const rest = { ...span, after: Math.max(span.after, cursor) };
      return statementPage(ledger, account, rest, limit);
    });
  }

  /** Every page of a statement, up to where the log was at the start. There is always a first. */
  async *wholeStatement(
    account: string,
    query: InLedger & Period = {},
  ): AsyncGenerator<views.StatementPage> {
    nameIn("account", account);
    const bounds = boundsIn(query);
    const span = await this.answer(query, (ledger) => spanOf(ledger, bounds));
    for (let after: number | null = span.after; after !== null; ) {
      const rest = { ...span, after };
      const page: views.StatementPage = await this.answer(query, (ledger) =>
        statementPage(ledger, account, rest, this.options.gentle ? GENTLE_LINES : MAX_LIMIT),
      );
      yield page;
      after = page.next;
      await this.options.clock.breathe();
    }
  }

  async series(
    account: string,
    query: InLedger & { points?: number | undefined } = {},
  ): Promise<views.Series> {
    nameIn("account", account);
    const points = wholeIn("points", query.points, 2, MAX_LIMIT) ?? DEFAULT_POINTS;
    return this.list(query, (ledger) => series(ledger, account, points));
  }

  async search(prefix: string, query: InLedger & Limited = {}): Promise<views.SearchResult> {
    prefixIn({ prefix });
    const limit = limitIn(query);
    return this.list(query, (ledger) => lists.search(ledger, prefix, limit));
  }

  async decisions(query: DecisionsQuery = {}): Promise<views.DecisionList> {
    return this.list(query, recentDecisions(query));
  }

  /** A page of one of the `LISTS`, as it stands now. */
  async sorted<Name extends ListName>(name: Name, query: ListQuery = {}): Promise<ListPage<Name>> {
    const read = sortedList(name, query);
    const ledger = ledgerIn(query);
    const { clock, gentle, impatient } = this.options;
    return this.lookUp(ledger, "list", async (file, unread) => {
      const signal = impatient ? AbortSignal.timeout(LIST_PATIENCE_MS) : undefined;
      const pace = { clock, gentle, restPerWork: 0, signal };
      const behind = unread + (name === "accounts" ? await sortMoves(file, pace) : 0);
      const { items, next } = file.read(() => read(LedgerRows.find(file, ledger), clock.now()));
      return { [name]: items, next, behind } as unknown as ListPage<Name>;
    });
  }

  async waiting(
    query: OnAccount & Worded & { after?: number | undefined } = {},
  ): Promise<views.WaitingList> {
    const [account, limit] = [accountIn(query), limitIn(query)];
    const after = wholeIn("after", query.after) ?? 0;
    const decimals = decimalsIn(query);
    return this.list(query, (ledger) => lists.listWaiting(ledger, account, after, limit, decimals));
  }

  async ledgers(
    among: lists.Ledgers = null,
    query: Limited & { after?: string | undefined } = {},
  ): Promise<views.LedgerList> {
    const limit = limitIn(query);
    return this.listAll((file) => lists.listLedgers(file, among, query.after ?? "", limit));
  }

  async alarms(
    among: lists.Ledgers = null,
    query: Pick<ListQuery, "limit" | "after" | "only"> = {},
  ): Promise<views.AlarmList> {
    const isOpen = choiceIn("only", query.only, ["unacknowledged"]) !== undefined;
    const paging = { after: query.after, limit: limitIn(query), isOpen };
    return this.listAll((file) => {
      const { rows, next } = recentNotices(file, "Alarm", among, paging);
      return { alarms: rows.map((row) => listedAlarm(file, row)), next };
    });
  }

  /** To one who may not see an alarm's ledger, there is no such alarm. */
  async alarmsNamed(keys: readonly string[], among: lists.Ledgers): Promise<views.ListedAlarm[]> {
    const named = (file: IndexFile, key: string): views.ListedAlarm => {
      const alarm = alarmNamed(file, key);
      if (alarm && (!among || among.has(alarm.ledger))) return alarm;
      throw new NotFound("unknown_alarm", `there is no alarm ${JSON.stringify(key)}`);
    };
    return this.lookUp(null, "list", (file) =>
      file.read(() => keys.map((key) => named(file, key))),
    );
  }

  async rejections(
    among: lists.Ledgers = null,
    query: Pick<ListQuery, "limit" | "after"> = {},
  ): Promise<views.RejectionList> {
    const paging = { after: query.after, limit: limitIn(query) };
    return this.listAll((file) => {
      const { rows, next } = recentNotices(file, "Rejection", among, paging);
      return { rejections: rows.map(({ view }) => storedJson<views.RejectionView>(view)), next };
    });
  }

  /** What is amiss, after at most `patienceMs` of catching up with the log. */
  async survey(ages: Ages, patienceMs: number): Promise<Survey & views.Listing> {
    const read = (file: IndexFile, behind: number) => ({
      ...file.read(() => survey(file, ages, this.options.clock.now())),
      behind,
    });
    return this.lookUp(null, "list", read, AbortSignal.timeout(patienceMs));
  }

  /** Throws the index away, and builds it from the whole log. Tells how many entries that has. */
  async rebuild(): Promise<number> {
    const journals = await this.journalsOf(null);
    this.indexer.discard();
    return this.indexer.use(async (file) => {
      await this.indexer.catchUp(file, journals);
      return journals.reduce((sum, { name }) => sum + (file.head(name)?.revision ?? 0), 0);
    });
  }

  /** Keeps the index up to date until `signal` aborts, so that look-ups find little left to do. */
  async follow(signal: AbortSignal): Promise<void> {
    const { clock, logger } = this.options;
    let journals: Journal[] = [];
    let [indexed, fault, isSorted] = ["", "", false];
    while (!signal.aborted) {
      try {
        if (journals.length === 0) journals = await this.journalsOf(null);
        const lengths = [];
        for (const journal of journals) lengths.push(await journal.length());
        if (lengths.join() !== indexed) {
          await this.indexer.use((file) => this.indexer.catchUp(file, journals, signal));
          indexed = lengths.join();
          isSorted = false;
        }
        if (!isSorted) isSorted = await this.sortAccounts(signal);
        fault = "";
      } catch (error) {
        // A log that is not there is no news at a start, and look-ups report it to whoever asks.
        const level = hasCode(error, "bad_configuration") || signal.aborted ? "debug" : "warn";
        if (messageOf(error) !== fault) logger[level]({ cause: messageOf(error) }, "cannot index");
        [journals, fault] = [[], messageOf(error)];
        await clock.sleep(4 * IDLE_MS, signal);
      }
      await clock.sleep(IDLE_MS * Math.ceil(journals.length / JOURNALS_PER_IDLE), signal);
    }
  }

  close(): Promise<void> {
    return this.indexer.close();
  }

  /** For a while, and then the log has its turn again. Says whether it is done. */
  private async sortAccounts(stop: AbortSignal): Promise<boolean> {
    const { clock, gentle } = this.options;
    const left = await abortAfter(SORTING_MS, "its time is up", stop, (signal) =>
      this.indexer.use((file) => sortMoves(file, { clock, gentle, restPerWork: 2, signal })),
    );
    return left === 0;
  }

  private answer<T>(query: InLedger, read: (ledger: LedgerRows) => T): Promise<T> {
    const name = ledgerIn(query);
    return this.lookUp(name, "answer", (file) =>
      file.read(() => read(LedgerRows.find(file, name))),
    );
  }

  private list<T>(query: InLedger, read: (ledger: LedgerRows) => T): Promise<T & views.Listing> {
    const name = ledgerIn(query);
    return this.listAll((file) => read(LedgerRows.find(file, name)), name);
  }

  private listAll<T>(
    read: (file: IndexFile) => T,
    ledger: string | null = null,
  ): Promise<T & views.Listing> {
    return this.lookUp(ledger, "list", (file, behind) => ({
      ...file.read(() => read(file)),
      behind,
    }));
  }

  /** An answer is as of now or not at all. A list may be behind, and says so. */
  private async lookUp<T>(
    ledger: string | null,
    kind: "answer" | "list",
    read: (file: IndexFile, behind: number, journals: Journal[]) => T | Promise<T>,
    deadline?: AbortSignal,
  ): Promise<T> {
    const journals = await this.journalsOf(ledger);
    const patienceMs = kind === "list" ? LIST_PATIENCE_MS : ANSWER_PATIENCE_MS;
    const signal =
      deadline ?? (this.options.impatient ? AbortSignal.timeout(patienceMs) : undefined);
    return this.indexer.use(async (file) => {
      const behind = await this.indexer.catchUp(file, journals, signal);
      if (behind > 0 && kind === "answer") {
        const message = `the index has ${behind} entries of the log still to read; try again shortly`;
        throw new EarmarkError("unavailable", message);
      }
      await this.provenance?.check(journals, (name) => file.start(name));
      return read(file, behind, journals);
    });
  }

  /** Those of one ledger's partition, or all. */
  private async journalsOf(ledger: string | null): Promise<Journal[]> {
    const journals = await this.options.journals();
    const numbers = await partitionsOf(journals, ledger);
    const own = numbers.flatMap((number) =>
      JOURNAL_KINDS.map((kind) => journals.journal(kind, number)),
    );
    // First, so that an acknowledgement shows at once though the index is behind.
    return ledger === null ? [journals.operators, ...own] : own;
  }
}

type OnAccount = InLedger & Limited & { account?: string | undefined };

function ledgerIn({ ledger = DEFAULT_LEDGER }: InLedger): string {
  return nameIn("ledger", ledger);
}

function accountIn({ account }: OnAccount): string | undefined {
  return account === undefined ? undefined : nameIn("account", account);
}

async function requestOf(journals: readonly Journal[], { first }: Use): Promise<Withdrawal> {
  const commit = await journals.find(({ kind }) => kind === "scheduler")?.commitAt(first.entry);
  const step = commit && stepsIn(commit.payload)[first.step];
  const withdrawal = step && requestsIn(avroEvents.decode(step.input))[first.item ?? -1];
  if (withdrawal?.id === first.fact.id) return withdrawal;
  throw new IndexDamage(`the log does not have the request at entry ${first.entry}`);
}
