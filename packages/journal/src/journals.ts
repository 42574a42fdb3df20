import type { Log, Retention } from "@earmark/log-store";
import { type Clock, EarmarkError, hasCode, systemClock } from "@earmark/runtime";
import { JOURNAL_KINDS, type JournalKind } from "./chain.js";
import { derivedLog } from "./derived.js";
import { BadEntry, JOURNAL_FORMAT } from "./entry.js";
import { Journal } from "./journal.js";
import { asLostHistory, LostHistory, type Testimony } from "./loss.js";
import { ChainedStream } from "./stream.js";

export const DEFAULT_LOG_NAME = "earmark";

/** A log that was found whole is believed for this long, or for many times what that took. */
const BELIEVED_MS = 10_000;
const BELIEVED_PER_CHECKING = 20;
const AT_ONCE = 4;

/** What a dispatcher's journal knows of the length of the scheduler's that it follows. */
export type Follower = (dispatcher: Journal) => Promise<Testimony | null>;

/** What eats, or has eaten, the start of a stream that must be kept whole. */
export interface Erosion {
  readonly stream: string;
  /** Null if this user may not see them. */
  readonly settings: Retention | null;
  readonly hasLostStart: boolean;
}

/** What a log is, apart from its history. The last one written holds. */
export interface Manifest {
  readonly format: number;
  readonly partitions: number;
  /** Set while an import has not finished. It names the archive, so that the same one can resume. */
  readonly importing?: string;
  /** The length of each partition's scheduler journal when the import finished. */
  readonly importedLengths?: readonly number[];
}

/** All the journals that share one name in a log store. */
export class Journals {
  /** Why a check left a journal out, if one did. */
  denial: string | undefined;
  private readonly manifests: string;
  private believedUntil = Number.NEGATIVE_INFINITY;
  private checking: Promise<void> | undefined;

  constructor(
    private readonly log: Log,
    readonly name = DEFAULT_LOG_NAME,
    private readonly clock: Clock = systemClock,
    private readonly follower: Follower = async () => null,
  ) {
    this.manifests = `${name}-manifest`;
  }

  journal(kind: JournalKind, partition: number): Journal {
    return new Journal(this.log, this.name, kind, partition, this.clock);
  }

  /** What operators have said of alarms. No decision depends on it. */
  get operators(): Journal {
    return this.journal("operators", 0);
  }

  /** A stream of the whole log that is no part of its history. */
  beside(suffix: string): ChainedStream {
    return new ChainedStream(derivedLog(this.log), `${this.name}-${suffix}`, this.clock);
  }

  /** The replica that has just answered, if one has. */
  get replica(): string | null {
    return this.log.replica?.() ?? null;
  }

  /** Every journal, partition by partition. */
  all(partitions: number): Journal[] {
    return Array.from({ length: partitions }, (_, partition) =>
      JOURNAL_KINDS.map((kind) => this.journal(kind, partition)),
    ).flat();
  }

  /** Null for a log that nothing has used. Refuses one that has lost history, or whose import has not finished. */
  async manifest(): Promise<Manifest | null> {
    const manifest = await this.check();
    if (manifest?.importing === undefined) return manifest;
    const message = `an import into the log "${this.name}" has not finished; run it again`;
    throw new EarmarkError("bad_configuration", message);
  }

  /** The last manifest. Fails with `LostHistory` if the store knows of more than the log has. */
  async check(): Promise<Manifest | null> {
    const { manifest } = await this.lastManifest();
    if (!manifest) return this.checkUnused(1);
    if (manifest.importing === undefined && this.clock.monotonic() >= this.believedUntil) {
      this.checking ??= this.checkJournals(manifest).finally(() => {
        this.checking = undefined;
      });
      await this.checking;
    }
    return manifest;
  }

  /** For the manifest and each journal. */
  async erosion(partitions: number): Promise<Erosion[]> {
    const erosionOf = async (stream: string, first?: Promise<unknown>): Promise<Erosion> => {
      const hasLostStart = await Promise.resolve(first).then(
        () => false,
        (error: unknown) => error instanceof BadEntry || this.unlessDenied(error, false),
      );
      const settings = this.log.retention ? await this.log.retention(stream) : {};
      return { stream, settings, hasLostStart };
    };
    const found = [await erosionOf(this.manifests).catch(asLostHistory)];
    const each = (journal: Journal) => erosionOf(journal.name, journal.entries(0, 1));
    return found.concat(await fewAtOnce(this.all(partitions), each).catch(asLostHistory));
  }

  /** The manifest, for those who only read. */
  async existingManifest(): Promise<Manifest> {
    const manifest = await this.manifest();
    if (manifest) return manifest;
    const message = `the log "${this.name}" is empty; check --data, --log and --log-name`;
    throw new EarmarkError("bad_configuration", message);
  }

  /** Fixes the number of partitions on first use, and holds every later use to it. */
  async open(partitions: number): Promise<Manifest> {
    if (!(await this.manifest()) && !(await this.checkUnused(partitions))) {
      await this.writeManifest(0, { partitions }).catch((error: unknown) => {
        if (!hasCode(error, "fenced")) throw error;
      });
    }
    const manifest = await this.existingManifest();
    if (manifest.partitions === partitions) return manifest;
    throw new EarmarkError(
      "bad_configuration",
      `the partition count has changed: the log was written for ${manifest.partitions} and the topics have ${partitions}, so ledgers would get a second book; use topics with ${manifest.partitions}`,
    );
  }

  /** `revision` is that of the next manifest. For an import, which must see one that is unfinished. */
  async lastManifest(): Promise<{ manifest: Manifest | null; revision: number }> {
    const revision = await this.log.length(this.manifests).catch(asLostHistory);
    if (revision === 0) return { manifest: null, revision };
    const [bytes] = await this.log.read(this.manifests, revision - 1, 1);
    const manifest = parseManifest(String(bytes));
    if (!manifest)
      throw new EarmarkError("corrupt", `entry ${revision - 1} of ${this.manifests} is damaged`);
    if (manifest.format === JOURNAL_FORMAT) return { manifest, revision };
    const message = `the log "${this.name}" has format ${manifest.format}, from a later release; upgrade Earmark`;
    throw new EarmarkError("unsupported_format", message);
  }

  writeManifest(revision: number, manifest: Omit<Manifest, "format">): Promise<void> {
    const bytes = Buffer.from(JSON.stringify({ format: JOURNAL_FORMAT, ...manifest }));
    return new ChainedStream(this.log, this.manifests, this.clock).appendEntry(revision, bytes);
  }

  private async checkJournals({ partitions, importedLengths }: Manifest): Promise<void> {
    const began = this.clock.monotonic();
    const checkPartition = async (partition: number): Promise<void> => {
      const dispatcher = this.journal("dispatcher", partition);
      const length = importedLengths?.[partition] ?? 0;
      const imported = Promise.resolve({ length, sign: `${length} entries were imported` });
      const followed = (await this.checkOne(dispatcher)) > 0 ? [this.follower(dispatcher)] : [];
      await this.checkOne(this.journal("scheduler", partition), imported, ...followed);
    };
    await fewAtOnce([...Array(partitions).keys()], checkPartition);
    const now = this.clock.monotonic();
    this.believedUntil = now + Math.max(BELIEVED_MS, (now - began) * BELIEVED_PER_CHECKING);
  }

  private checkOne(journal: Journal, ...others: Promise<Testimony | null>[]): Promise<number> {
    return journal.check(...others).catch((error: unknown) => this.unlessDenied(error, 0));
  }

  /** A service need have no right to another's journal. Whoever does need it is refused on reading it. */
  private unlessDenied<T>(error: unknown, instead: T): T {
    if (!hasCode(error, "bad_configuration")) throw error;
    this.denial = error.message;
    return instead;
  }

  /** For a log without a manifest. Gives the one that another process has written meanwhile, if any. */
  private async checkUnused(partitions: number): Promise<Manifest | null> {
    for (const journal of this.all(partitions)) {
      if ((await this.checkOne(journal)) === 0) continue;
      const { manifest } = await this.lastManifest();
      if (manifest) return manifest;
      throw new LostHistory(this.manifests, 0, `it is missing: ${journal.name} has entries`);
    }
    return null;
  }
}

async function fewAtOnce<Item, Result>(
  items: readonly Item[],
  work: (item: Item) => Promise<Result>,
): Promise<Result[]> {
  const results: Result[] = [];
  for (let at = 0; at < items.length; at += AT_ONCE)
    results.push(...(await Promise.all(items.slice(at, at + AT_ONCE).map(work))));
  return results;
}

function parseManifest(text: string): Manifest | null {
  try {
    const manifest: Manifest = JSON.parse(text);
    return Number.isInteger(manifest.format) && manifest.partitions >= 1 ? manifest : null;
  } catch {
    return null;
  }
}
