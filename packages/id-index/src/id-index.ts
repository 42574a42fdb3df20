import type {
  Frontier,
  LedgerEvent,
  RetiredId,
  RetiredIds,
  RetiredPage,
  Seeker,
  WindowName,
} from "@earmark/core";
import type { Head, Journal } from "@earmark/journal";
import { EarmarkError, hasCode, type Logger, messageOf } from "@earmark/runtime";
import { type Catalog, emptyManifest } from "./catalog.js";
import { Manifests } from "./manifests.js";
import { FAN_IN, Run } from "./run.js";

/** Past either of these, deciding waits for the index. */
const MOST_RUNS_OWED = 4;
const MOST_RUNS = 32;
const READS_AT_ONCE = 8;
/** In a run of the lowest level. With more, a group of filters would not fit in one entry of the log. */
const MOST_PAGES = 64;

/** An eighth of a window, so that what waits in memory to be stored is in proportion to it. */
const pagesPerRun = ({ pagesPerWindow }: RetiredIds): number =>
  Math.min(MOST_PAGES, Math.ceil(pagesPerWindow / 8));

type Key = readonly [window: WindowName, key: Uint8Array];

/**
 * Every id that has left a book's windows, in streams beside its journal. They are only derived from
 * the journal, like snapshots, but any machine can use them at once: it loads just their filters.
 *
 * Retired pages are stored as they are, a batch at a time, each batch with a run that leads from a hash
 * to its page. Runs of one size are merged in the background, so there are few however long the history.
 */
export class IdIndex {
  /** How many reads look-ups have cost. */
  reads = 0;
  private readonly manifests: Manifests;
  private readonly tasks = new Map<"shelving" | "merging", Promise<void>>();
  private stop = new AbortController();
  /** The frontier that was last seen to complete the book. */
  private checked: Frontier | null = null;
  private found: RetiredId[] = [];
  private keys: Key[] = [];
  private readonly seeker: Seeker = {
    found: (record) => this.found.push(record),
    missing: (window, key, length) => {
      if (this.catalog.mayHave(window, key, length)) this.keys.push([window, key.slice(0, length)]);
    },
  };

  constructor(
    private readonly journal: Journal,
    private readonly logger: Logger,
  ) {
    this.manifests = new Manifests(journal, logger, () => this.reads++);
  }

  get memoryBytes(): number {
    return this.catalog.runs.reduce((sum, run) => sum + run.filterBytes, 0);
  }

  /** Learns what other processes have added. */
  refresh(): Promise<void> {
    return this.manifests.refresh();
  }

  /** Whether it has every id that the book no longer holds. If not, the book must be folded anew. */
  completes(retired: RetiredIds): boolean {
    return retired.areWholeWith(this.catalog.manifest.frontier);
  }

  /** What must be recalled before the event is folded: null if nothing, and a promise if that takes a read. */
  lookUp(retired: RetiredIds, event: LedgerEvent): RetiredId[] | Promise<RetiredId[]> | null {
    this.check(retired);
    retired.seek(event, this.seeker);
    const { found, keys } = this;
    if (found.length + keys.length === 0) return null;
    this.found = [];
    this.keys = [];
    if (keys.length === 0) return found;
    return this.read(retired, keys).then((records) => found.concat(records));
  }

  /**
   * For the journal's writer: call as a commit's append starts, while the book is exactly what that
   * commit leaves. It works in the background, and makes the caller wait only when it is far behind.
   */
  async appending(retired: RetiredIds, appended: Promise<Head>): Promise<void> {
    const owed = this.owed(retired);
    const runs = owed.length / pagesPerRun(retired);
    if (runs >= 1) this.begin("shelving", () => this.shelve(owed, appended));
    if (runs >= MOST_RUNS_OWED) await this.tasks.get("shelving");
    if (this.mergeable()) this.begin("merging", () => this.merge());
    if (this.catalog.runs.length >= MOST_RUNS) await this.tasks.get("merging");
  }

  /** For one who follows the journal, after each commit. It writes only what the journal's writer has not. */
  async followed(retired: RetiredIds, head: Head): Promise<void> {
    const isOverdue = (): boolean => this.owed(retired).length >= 2 * pagesPerRun(retired);
    if (!isOverdue()) return;
    await this.refresh();
    if (!isOverdue()) return;
    await this.shelve(this.owed(retired), head);
    await this.merge();
  }

  /** Gives up the work in the background. The book still holds whatever that had not stored. */
  async rest(): Promise<void> {
    this.stop.abort();
    await Promise.all(this.tasks.values());
    this.stop = new AbortController();
  }

  private get catalog(): Catalog {
    return this.manifests.catalog;
  }

  private check(retired: RetiredIds): void {
    const { frontier } = this.catalog.manifest;
    if (frontier !== this.checked && !this.completes(retired))
      throw new EarmarkError(
        "unavailable",
        `the index of ids of ${this.journal.name} must be rebuilt`,
      );
    this.checked = frontier;
  }

  /** The retired pages that it lacks. The book lets go of the others. */
  private owed(retired: RetiredIds): RetiredPage[] {
    const { frontier } = this.catalog.manifest;
    this.check(retired);
    retired.letGo(frontier);
    return retired.pagesPast(frontier);
  }

  private async read(retired: RetiredIds, keys: readonly Key[]): Promise<RetiredId[]> {
    const { catalog } = this;
    const records: RetiredId[] = [];
    try {
      for (let at = 0; at < keys.length; at += READS_AT_ONCE) {
        const some = keys.slice(at, at + READS_AT_ONCE).map((key) => catalog.find(...key));
        for (const record of await Promise.all(some)) if (record) records.push(record);
      }
      return records;
    } catch (error) {
      if (!hasCode(error, "corrupt")) throw error;
      await this.discardUnlessReplaced(catalog, error);
      this.check(retired);
      return this.read(retired, keys);
    }
  }

  /** A merge, ours or another's, may have dropped what we were reading. Otherwise that is damage. */
  private async discardUnlessReplaced(catalog: Catalog, error: unknown): Promise<void> {
    await this.refresh();
    const isDiscarded = await this.manifests.replace([], (current) =>
      current === catalog ? { manifest: emptyManifest(), runs: [] } : null,
    );
    if (!isDiscarded) return;
    this.logger.warn(
      { cause: messageOf(error) },
      "the index of ids is damaged, and will be rebuilt",
    );
    await catalog.shelves.drop();
  }

  private async shelve(owed: readonly RetiredPage[], durable: Head | Promise<Head>): Promise<void> {
    const { catalog } = this;
    const head = await durable;
    const pages = owed.slice(0, MOST_PAGES);
    const before = catalog.manifest.frontier;
    const frontier = {
      ...before,
      ...Object.fromEntries(pages.map(({ window, end }) => [window, end])),
    };
    const run = await catalog.shelve(pages, this.stop.signal);
    const isAdded = await this.manifests.replace([run], ({ manifest, runs }) =>
      manifest.frontier === before
        ? { manifest: { ...manifest, head, frontier }, runs: [...runs, run] }
        : null,
    );
    if (!isAdded) await this.refresh();
    else if (owed.length > MOST_PAGES && this.catalog.manifest.frontier === frontier)
      await this.shelve(owed.slice(MOST_PAGES), head);
  }

  private mergeable(): Run[] | null {
    const { runs } = this.catalog;
    const peers = ({ about }: Run): Run[] => runs.filter((run) => run.about.level === about.level);
    const groups = runs.map(peers).filter(({ length }) => length >= FAN_IN);
    return groups.at(-1)?.slice(0, FAN_IN) ?? null;
  }

  private async merge(): Promise<void> {
    for (let parts = this.mergeable(); parts; parts = this.mergeable()) {
      const { catalog } = this;
      const sources = parts;
      try {
        const merged = await Run.merge(this.journal, sources, this.stop.signal);
        const isMerged = await this.manifests.replace([merged], ({ manifest, runs }) =>
          sources.every((run) => runs.includes(run))
            ? { manifest, runs: [merged, ...runs.filter((run) => !sources.includes(run))] }
            : null,
        );
        if (!isMerged) return await this.refresh();
      } catch (error) {
        if (!hasCode(error, "corrupt")) throw error;
        await this.discardUnlessReplaced(catalog, error);
      }
    }
  }

  private begin(name: "shelving" | "merging", work: () => Promise<void>): void {
    if (this.tasks.has(name)) return;
    const { signal } = this.stop;
    const task = work().catch((error: unknown) => {
      if (signal.aborted) return;
      this.logger.warn(
        { cause: messageOf(error) },
        `${name} failed in the index of ids; it is tried again`,
      );
    });
    this.tasks.set(
      name,
      task.finally(() => this.tasks.delete(name)),
    );
  }
}
