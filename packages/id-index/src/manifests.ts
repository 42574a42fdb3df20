import {
  BadEntry,
  type ChainedStream,
  type Head,
  ID_CATALOG,
  type Journal,
} from "@earmark/journal";
import { hasCode, type Logger, messageOf } from "@earmark/runtime";
import { Catalog, emptyManifest, INDEX_FORMAT, type Manifest } from "./catalog.js";
import { Run, unchained } from "./run.js";

/** The newest catalog that this process knows of. Any process may replace it; the first to do so wins. */
export class Manifests {
  catalog: Catalog;
  private readonly stream: ChainedStream;
  /** Of the next manifest. */
  private revision = 0;
  private queue: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly journal: Journal,
    private readonly logger: Logger,
    private readonly onRead: () => void,
  ) {
    this.stream = journal.beside(ID_CATALOG);
    this.catalog = this.catalogOf(emptyManifest(), []);
  }

  /** One that is damaged, or of another history, counts as empty: the journal has all that it had. */
  refresh(): Promise<void> {
    return this.inTurn(async () => {
      for (let length = await this.stream.length(); length !== this.revision; ) {
        try {
          this.catalog = await this.load(length - 1);
        } catch (error) {
          if (!hasCode(error, "corrupt")) throw error;
          // What it names is dropped once a later manifest no longer does.
          const tried = length;
          length = await this.stream.length();
          if (length !== tried) continue;
          this.logger.warn({ cause: messageOf(error) }, "passing over a damaged index of ids");
          this.catalog = this.catalogOf(emptyManifest(), []);
        }
        this.revision = length;
      }
    });
  }

  /**
   * Writes the manifest that `change` makes of the current one, if it makes any, and drops the runs
   * that are then of no use: those it no longer names, or else `added`. Says whether it was written.
   */
  replace(
    added: readonly Run[],
    change: (current: Catalog) => { manifest: Manifest; runs: readonly Run[] } | null,
  ): Promise<boolean> {
    return this.inTurn(async () => {
      const candidates = [...this.catalog.runs, ...added];
      const next = change(this.catalog);
      const manifest = next && { ...next.manifest, runs: next.runs.map(({ about }) => about) };
      const isWritten = manifest !== null && (await this.append(manifest));
      if (next && manifest && isWritten) {
        this.catalog = this.catalogOf(manifest, next.runs);
        await this.stream.drop();
      }
      for (const run of candidates) if (!this.catalog.runs.includes(run)) await run.stream.drop();
      return isWritten;
    });
  }

  private async append(manifest: Manifest): Promise<boolean> {
    try {
      await this.stream.append(unchained(this.revision), Buffer.from(JSON.stringify(manifest)));
      this.revision++;
      return true;
    } catch (error) {
      if (hasCode(error, "fenced")) return false;
      throw error;
    }
  }

  private async load(revision: number): Promise<Catalog> {
    const bad = (problem: string): BadEntry => new BadEntry(this.stream.name, revision, problem);
    if (revision < 0) throw bad("the stream is gone");
    const manifest: Manifest = JSON.parse(String((await this.stream.commitAt(revision)).payload));
    if (manifest.format !== INDEX_FORMAT) throw bad(`it has format ${manifest.format}`);
    if (manifest.head && !(await this.isOurs(manifest.head)))
      throw bad("it belongs to another history");
    const runs: Run[] = [];
    for (const about of manifest.runs) {
      const known = this.catalog.runs.find((run) => run.about.name === about.name);
      runs.push(known ?? (await Run.load(this.journal, about)));
    }
    return this.catalogOf(manifest, runs);
  }

  /** Where the journal has lost that entry, the index is all that is left to go by. */
  private isOurs(head: Head): Promise<boolean> {
    return this.journal.contains(head).catch((error: unknown) => {
      if (error instanceof BadEntry) return true;
      throw error;
    });
  }

  private catalogOf(manifest: Manifest, runs: readonly Run[]): Catalog {
    return new Catalog(this.journal, manifest, runs, this.onRead);
  }

  private inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    const result = this.queue.then(work);
    this.queue = result.catch(() => {});
    return result;
  }
}
