import type { Log } from "@earmark/log-store";
import { type Clock, EarmarkError, hasCode, systemClock } from "@earmark/runtime";
import type { JournalKind } from "./chain.js";
import { JOURNAL_FORMAT } from "./entry.js";
import { Journal } from "./journal.js";
import { ChainedStream } from "./stream.js";

export const DEFAULT_LOG_NAME = "earmark";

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
  private readonly manifests: string;

  constructor(
    private readonly log: Log,
    readonly name = DEFAULT_LOG_NAME,
    private readonly clock: Clock = systemClock,
  ) {
    this.manifests = `${name}-manifest`;
  }

  journal(kind: JournalKind, partition: number): Journal {
    return new Journal(this.log, this.name, kind, partition, this.clock);
  }

  /** Null for a log that nothing has used. Refuses one whose import has not finished. */
  async manifest(): Promise<Manifest | null> {
    const { manifest } = await this.lastManifest();
    if (manifest?.importing === undefined) return manifest;
    const message = `an import into the log "${this.name}" has not finished; run it again`;
    throw new EarmarkError("bad_configuration", message);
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
    if (!(await this.manifest())) {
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
    const revision = await this.log.length(this.manifests);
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
}

function parseManifest(text: string): Manifest | null {
  try {
    const manifest: Manifest = JSON.parse(text);
    return Number.isInteger(manifest.format) && manifest.partitions >= 1 ? manifest : null;
  } catch {
    return null;
  }
}
