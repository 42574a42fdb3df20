import { Journals } from "@earmark/journal";
import { type KafkaOptions, openKafkaTopics } from "@earmark/kafka";
import { type Log, openLog } from "@earmark/log-store";
import type { Format } from "@earmark/protocol";
import { type Logger, misconfigured, systemClock } from "@earmark/runtime";
import { Framer, SchemaRegistry, type SchemaRegistryOptions } from "@earmark/schema-registry";
import { checkEmbeddedTopicsExist, openEmbeddedTopics, type Topics } from "@earmark/topic-store";
import {
  Door,
  ensureLayout,
  existingLayout,
  type Layout,
  permittedLayout,
  type TopicNameOptions,
  topicNames,
} from "@earmark/topics";
import { forEachAnswer, withViews } from "@earmark/views";
import { describeReplica, followedBy, type Warning, warningsOf } from "./log-words.js";

export const DEFAULT_DATA_DIR = ".earmark";
/** While answers keep coming from a replica, that is said this often. */
const REPLICA_NOTICE_MS = 60_000;

export interface StoreOptions extends TopicNameOptions {
  /** The directory of the embedded stores. */
  readonly data: string;
  /** Embedded topics when absent. */
  readonly kafka?: Omit<KafkaOptions, "logger"> | undefined;
  /** The embedded log when absent. */
  readonly log?: string | undefined;
  readonly logName?: string | undefined;
  readonly partitions?: number | undefined;
  readonly format: Format;
  readonly schemaRegistry?: SchemaRegistryOptions | undefined;
}

/** The topics and the log that some options name, each opened when first needed. */
export class Stores {
  /** What eats the log's history, as of the last inspection. */
  warnings: readonly Warning[] = [];
  private readonly opened = new Map<string, Promise<unknown>>();
  private readonly closers: (() => Promise<void>)[] = [];
  private readonly framing: Pick<Layout, "registry" | "framer"> = {};
  /** Where the topics and the log are both embedded. */
  readonly door: Door | undefined;
  private writable: Journals | undefined;
  private replicaNotice = { at: Number.NEGATIVE_INFINITY, said: Promise.resolve() };

  /** `warns` is false where another thread of the process has the same stores open. */
  constructor(
    readonly options: StoreOptions,
    private readonly logger: Logger,
    private readonly warns = true,
  ) {
    if (options.logName !== undefined && !/^[\w.-]{1,200}$/.test(options.logName)) {
      misconfigured("a log's name has up to 200 letters, digits, dots, hyphens and underscores");
    }
    this.door = options.kafka || options.log ? undefined : new Door(forEachAnswer);
    if (options.schemaRegistry) {
      // Nothing is asked of it until a record needs that.
      const registry = new SchemaRegistry(options.schemaRegistry);
      const isWritten = options.format === "confluent";
      this.framing = {
        registry,
        ...(isWritten && { framer: new Framer(registry, systemClock, logger) }),
      };
      this.closing(registry);
    } else if (options.format === "confluent")
      misconfigured(
        "the format confluent needs --schema-registry, or schemaRegistry in the library",
      );
  }

  /** Creates the topics that are missing. */
  layout(): Promise<Layout> {
    return this.once("layout", async () => {
      const names = topicNames(this.options);
      const { partitions } = this.options;
      // New topics for a log that exists need its count. One who only publishes has no log open.
      const journals = (await this.opened.get("journals")) as Journals | undefined;
      const fallback = (await journals?.manifest())?.partitions;
      const layout = await ensureLayout(await this.topics(), names, { partitions, fallback });
      return { ...layout, ...this.framing, door: this.door };
    });
  }

  /** Creates nothing. */
  async existingLayout(): Promise<Layout> {
    if (!this.options.kafka) checkEmbeddedTopicsExist(this.options.data);
    return this.orPermitted(existingLayout(await this.topics(), topicNames(this.options)));
  }

  /** As `layout`, for one that may have rights only to the topics that it uses. */
  clientLayout(): Promise<Layout> {
    return this.once("client layout", () => this.orPermitted(this.layout()));
  }

  /** Refuses a log that has lost history, and warns of what would make it. */
  journals(): Promise<Journals> {
    return this.once("journals", async () => {
      const journals = await this.openJournals(false);
      await this.inspect(journals);
      this.writable = journals;
      return journals;
    });
  }

  /** Does again what `journals` did at the start, if that has been called. */
  async inspectLog(): Promise<void> {
    if (this.writable) await this.inspect(this.writable);
  }

  /** Creates nothing, and cannot write. */
  readOnlyJournals(): Promise<Journals> {
    return this.once("read-only", async () => {
      const journals = await this.uncheckedJournals();
      await journals.check();
      return journals;
    });
  }

  /** As `readOnlyJournals`, for those who look into a log that may have lost history. */
  uncheckedJournals(): Promise<Journals> {
    return this.openJournals(true);
  }

  /** All that a service needs, with the topics made to match the log. */
  async both(): Promise<{ layout: Layout; journals: Journals }> {
    const journals = await this.journals();
    return { journals, layout: await this.layout() };
  }

  async close(): Promise<void> {
    await Promise.allSettled(this.opened.values());
    await this.replicaNotice.said;
    await Promise.allSettled(this.closers.splice(0).map((close) => close()));
  }

  private async orPermitted(opening: Promise<Layout>): Promise<Layout> {
    const { options } = this;
    const layout = await opening.catch(async (error: unknown) =>
      permittedLayout(await this.topics(), topicNames(options), error, options.partitions),
    );
    return { ...layout, ...this.framing, door: this.door };
  }

  /** Creates no topic. */
  topics(): Promise<Topics> {
    const { kafka, data } = this.options;
    return this.once("topics", async () =>
      this.closing(
        await (kafka
          ? openKafkaTopics({ ...kafka, logger: this.logger })
          : this.embeddedTopics(data)),
      ),
    );
  }

  /** Whatever log the options name, a view is of the one in its own directory. */
  private async embeddedTopics(dataDir: string): Promise<Topics> {
    const names = topicNames(this.options);
    const open = async (): Promise<Log> => this.closing(await openLog({ dataDir, readOnly: true }));
    const logNamed = async (name: string): Promise<Journals> =>
      new Journals(await this.once("viewed log", open), name);
    return withViews(await openEmbeddedTopics(dataDir), names, logNamed);
  }

  private openJournals(readOnly: boolean): Promise<Journals> {
    const { log: url, data: dataDir, logName } = this.options;
    const opening: Promise<Journals> = this.once(readOnly ? "log to read" : "log", async () => {
      const onReplica = (host: string): void => this.noteReplica(host, opening);
      const log = this.closing(await openLog({ url, dataDir, readOnly, onReplica }));
      return new Journals(log, logName, systemClock, followedBy);
    });
    return opening;
  }

  private async inspect(journals: Journals): Promise<void> {
    const manifest = await journals.check();
    if (!this.warns) return;
    // Retention may have been set before the first start.
    const partitions = manifest?.partitions ?? this.options.partitions ?? 1;
    const warnings = (await journals.erosion(partitions)).flatMap(warningsOf);
    for (const { message, ...fields } of warnings)
      if (!this.warnings.some((known) => known.message === message))
        this.logger.warn(fields, message);
    this.warnings = warnings;
  }

  private noteReplica(replica: string, journals: Promise<Journals>): void {
    const at = systemClock.monotonic();
    if (at - this.replicaNotice.at < REPLICA_NOTICE_MS) return;
    const say = (words: string): void => this.logger.warn({ replica }, words);
    this.replicaNotice = { at, said: describeReplica(replica, journals).then(say) };
  }

  private closing<Store extends { close(): Promise<void> }>(store: Store): Store {
    this.closers.push(() => store.close());
    return store;
  }

  /** A failure is not kept, so that a service can wait for a store to come up. */
  private once<T>(key: string, open: () => Promise<T>): Promise<T> {
    const known = this.opened.get(key);
    if (known) return known as Promise<T>;
    const opening = open();
    this.opened.set(key, opening);
    opening.catch(() => this.opened.delete(key));
    return opening;
  }
}
