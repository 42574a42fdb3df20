import type { Journals } from "@earmark/journal";
import { type Format, isName } from "@earmark/protocol";
import { EarmarkError, type Environment, misconfigured, supervise } from "@earmark/runtime";
import { partitionFor, type Topics } from "@earmark/topic-store";
import type { Layout } from "@earmark/topics";
import { BrokenFeed, Feed } from "../feed.js";
import { addFollowerGauges } from "../gauges.js";
import { inTurns } from "../turns.js";
import { Assembler, type Source, type Whole } from "./assembler.js";
import { draftOf, Opening } from "./opening.js";
import { Relay } from "./relay.js";
import { endOf, type Snapshot, Superseded, survey } from "./snapshots.js";
import { type Progress, Standings } from "./standing.js";
import { type DebeziumTableOptions, tablesOf } from "./tables.js";

export interface DebeziumFollowerOptions extends DebeziumTableOptions {
  readonly ledger: string;
  readonly format: Format;
  /** Load the ledger anew, from the newest snapshot, and end. */
  readonly reload?: boolean | undefined;
}

const PART = "follower";
const POLL_MS = 500;
/** After so long with no progress, an obstacle is told of. */
const PATIENCE_MS = 10_000;
const RELOAD =
  "Once the source and its topics are right, which may take a new snapshot, run earmark follow debezium with its usual flags and --reload";

/** Keeps a ledger in step with Debezium's change events in `topics`, until `signal` aborts. */
export async function followDebezium(
  environment: Environment,
  layout: Layout,
  journals: Journals,
  topics: Topics,
  options: DebeziumFollowerOptions,
  signal: AbortSignal,
): Promise<void> {
  const { ledger, format, balances, postings, paid, sourceScale = null, decimalMode } = options;
  const tables = tablesOf(options);
  if (!isName(ledger)) misconfigured("--ledger must have from 1 to 256 bytes");
  const logger = environment.logger.child({ service: PART, ledger });
  const feed = new Feed(ledger, layout, journals, format, logger);
  const { transactionTopic } = tables;
  const asked = { transactionTopic, topics: options.topics, balances, postings, paid };
  const standings = new Standings(
    journals.journal("scheduler", partitionFor(ledger, layout.partitions)),
    ledger,
    JSON.stringify({ ...asked, sourceScale: options.sourceScale, decimalMode }),
  );
  const source = { topics, tables, clock: environment.clock };
  const follower = new Follower({ ...environment, logger }, source, feed, standings, sourceScale);
  try {
    if (options.reload) await follower.reload(signal);
    else await inTurns(environment, layout, ledger, signal, (...turn) => follower.work(...turn));
  } catch (error) {
    if (!signal.aborted) throw error;
  } finally {
    await feed.close();
  }
}

class Follower {
  private isChosen = (): boolean => false;
  private isReload = false;
  private isBroken = false;
  private assembler: Assembler | null = null;
  private relay: Relay | null = null;
  private said: string | null = null;
  private stall = { sign: "", since: 0 };

  constructor(
    private readonly environment: Environment,
    private readonly source: Source,
    private readonly feed: Feed,
    private readonly standings: Standings,
    private readonly scale: number | null,
  ) {
    addFollowerGauges(environment.metrics, {
      isActive: () => this.relay !== null,
      isBroken: () => this.isBroken,
      lagMs: () => {
        const since = this.relay?.committedAt ?? this.assembler?.obstacle?.since;
        return since === undefined ? 0 : Math.max(0, environment.clock.now() - since);
      },
    });
  }

  async reload(signal: AbortSignal): Promise<void> {
    this.isReload = true;
    await supervise(this.environment, PART, signal, () => this.load(signal)).catch(refuse);
  }

  async work(isChosen: () => boolean, signal: AbortSignal): Promise<void> {
    this.isChosen = isChosen;
    const { standings, feed } = this;
    this.said = null;
    for (; !signal.aborted; await this.environment.clock.sleep(POLL_MS, signal)) {
      const standing = await standings.load();
      this.isBroken = standing?.state === "broken";
      if (standing && standing.asked !== standings.asked)
        misconfigured(
          `this ledger is followed with ${standing.asked}, and not ${standings.asked}; to change that, run once with --reload`,
        );
      if (standing?.state === "broken")
        this.say(`the ledger is in doubt: ${standing.why}. ${RELOAD}`);
      else if (standing?.state === "reloading")
        this.say("waiting for a --reload to end; if it was cut off, run it again");
      else if (!this.isChosen()) this.say(null, "standing by");
      else if (!standing && (await feed.standing()).settledVersion !== null)
        await this.giveUp(
          "the ledger has a history, but no sign that it was followed through Debezium",
        );
      else if (!standing) await this.load(signal).catch(refuse);
      else {
        try {
          await (standing.state === "loading" ? this.load(signal) : this.lead(standing, signal));
        } catch (error) {
          if (!(error instanceof BrokenFeed)) throw error;
          await this.giveUp(error.message);
        }
      }
    }
  }

  private async lead({ cursor, version, time }: Progress, signal: AbortSignal): Promise<void> {
    const { source, feed, standings } = this;
    const from = { cursor, version, time };
    await standings.save({ state: "following", ...from });
    const newFrom = await endOf(source.topics, source.tables.transactionTopic);
    const assembler = await Assembler.resume(source, cursor, signal);
    this.assembler = assembler;
    this.relay = new Relay(assembler, feed, standings, source.clock, from, newFrom);
    this.say(null, "following");
    try {
      await this.relay.run(() => this.idle(assembler, signal), signal);
    } catch (error) {
      if (!(error instanceof Superseded) || error.hasResumed) throw error;
      await standings.save({ state: "loading" });
    } finally {
      [this.assembler, this.relay] = [null, null];
      await assembler.close();
    }
  }

  private async load(signal: AbortSignal): Promise<void> {
    const { source, feed, standings } = this;
    const assembler = await Assembler.at(source, await this.newestSnapshot(signal), this.scale);
    this.assembler = assembler;
    this.say("loading the opening balances");
    try {
      const opening = new Opening();
      // Once before the ledger is taken over, so that a reload that cannot work stops no follower.
      await this.catchUp(assembler, opening, signal);
      if (this.isReload) await standings.load();
      await standings.save({ state: this.isReload ? "reloading" : "loading" });
      await this.catchUp(assembler, opening, signal);
      const { cursor } = assembler;
      const version = cursor.next;
      const draft = await draftOf(feed.ledger, opening.effects());
      await feed
        .load(draft, version, () => standings.checkOurs(), signal)
        .finally(() => draft.close());
      await standings.save({ state: "following", cursor, version, time: 0 });
      this.environment.logger.info({ version, accounts: opening.accounts }, "loaded");
    } catch (error) {
      if (error instanceof Superseded)
        throw new EarmarkError("unavailable", "Debezium has begun another snapshot");
      throw error;
    } finally {
      this.assembler = null;
      await assembler.close();
    }
  }

  /** Folds in all that the transaction topic has now. */
  private async catchUp(
    assembler: Assembler,
    opening: Opening,
    signal: AbortSignal,
  ): Promise<void> {
    const { topics, tables } = this.source;
    // The log must be read after the snapshot was taken, or it could lack approvals that were paid by then.
    let snapshot: Whole | null = null;
    while (!assembler.isPastSnapshot) {
      snapshot = assembler.next();
      if (!snapshot) await this.idle(assembler, signal);
    }
    const end = await endOf(topics, tables.transactionTopic);
    opening.expect((await this.feed.standing()).reservedIds);
    if (snapshot) opening.fold(snapshot.effects, true);
    while (assembler.offset < end) {
      const whole = assembler.next(end);
      if (whole) opening.fold(whole.effects, false);
      else if (assembler.offset < end) await this.idle(assembler, signal);
    }
  }

  private async newestSnapshot(signal: AbortSignal): Promise<Snapshot> {
    const { topics, tables, clock } = this.source;
    const topic = tables.transactionTopic;
    for (let from = 0, eventsSeen = 0; ; await clock.sleep(POLL_MS, signal)) {
      signal.throwIfAborted();
      const { newest, end } = await survey(topics, topic, from, signal);
      if (newest) return newest;
      from = end;
      const problem = `${topic} has no notice of a snapshot`;
      const counts = tables.all
        .flatMap((table) => table.topics)
        .map((each) => topics.partitionCount(each));
      // The notice is sent before any event, but may arrive a little after it.
      if (end > 0 || (await Promise.all(counts)).some(Boolean)) eventsSeen++;
      if (this.isReload || eventsSeen * POLL_MS > PATIENCE_MS)
        throw new BrokenFeed(
          `${problem}; set provide.transaction.metadata=true, notification.enabled.channels=sink and notification.sink.topic.name=${topic} on the connector, and have it take a new snapshot`,
        );
      this.say(`${problem} yet; waiting for Debezium to start`);
    }
  }

  private async idle(assembler: Assembler, signal: AbortSignal): Promise<void> {
    if (!this.isChosen() && !this.isReload)
      throw new EarmarkError("unavailable", "another follower has been chosen");
    await assembler.wait(signal);
    const now = this.environment.clock.monotonic();
    const what = assembler.obstacle?.what;
    const sign = what ? `${what} ${assembler.progress}` : "";
    if (sign !== this.stall.sign) this.stall = { sign, since: now };
    const isStalled = what !== undefined && now - this.stall.since > PATIENCE_MS;
    if (isStalled && this.isReload && assembler.isLacking) throw new BrokenFeed(what);
    if (isStalled) this.say(`waiting for Debezium: ${what}`);
    else if (this.relay) this.say(null, "following");
  }

  /** The doubt goes first, so that a crash repeats it and never loses it. */
  private async giveUp(why: string): Promise<void> {
    await this.standings.checkOurs();
    await this.feed.doubt(why);
    await this.standings.save({ state: "broken", why });
  }

  /** Tells the log and `/readyz`, if it is news. */
  private say(problem: string | null, words = problem ?? ""): void {
    const { logger, health } = this.environment;
    if (words === this.said) return;
    this.said = words;
    health.report(PART, problem);
    logger[this.isBroken ? "error" : /^waiting/.test(words) ? "warn" : "info"]({}, words);
  }
}

function refuse(error: unknown): never {
  if (!(error instanceof BrokenFeed)) throw error;
  return misconfigured(`the opening balances cannot be loaded: ${error.message}`);
}
