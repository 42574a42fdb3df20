import type { Journals } from "@earmark/journal";
import { type Format, isName } from "@earmark/protocol";
import {
  addGauge,
  EarmarkError,
  type Environment,
  hasCode,
  messageOf,
  misconfigured,
  runTogether,
  supervise,
} from "@earmark/runtime";
import type { Layout } from "@earmark/topics";
import { BrokenFeed, Feed } from "../feed.js";
import { addFollowerGauges } from "../gauges.js";
import { checkOneTable, type TableOptions } from "../options.js";
import { loadOpening } from "./opening.js";
import { Relay } from "./relay.js";
import { Source, type Standing } from "./source.js";
import { checkIdentity, findTables, shapeOf, type Tables } from "./tables.js";

export interface PostgresFollowerOptions extends TableOptions {
  readonly source: string;
  readonly ledger: string;
  readonly format: Format;
  readonly heartbeatMs: number;
  /** Have the ledger loaded anew, by whichever follower gets to it, and end. */
  readonly reload?: boolean | undefined;
}

const PART = "follower";
const STANDBY_POLL_MS = 500;
const RELOAD =
  "Once the source is right, run earmark follow postgres with its usual flags and --reload";

/** Keeps a ledger in step with tables in PostgreSQL, until `signal` aborts. */
export async function followPostgres(
  environment: Environment,
  layout: Layout,
  journals: Journals,
  options: PostgresFollowerOptions,
  signal: AbortSignal,
): Promise<void> {
  const { ledger, format } = options;
  checkOneTable(options);
  if (!isName(ledger)) misconfigured("--ledger must have from 1 to 256 bytes");
  const logger = environment.logger.child({ service: PART, ledger });
  const feed = new Feed(ledger, layout, journals, format, logger);
  const follower = new Follower({ ...environment, logger }, feed, options);
  try {
    await supervise(environment, PART, signal, (ready) => follower.connect(ready, signal));
  } finally {
    await feed.close();
  }
}

class Follower {
  private readonly asked: string;
  private mustAskForReload: boolean;
  /** From then on a fault in the set-up is waited out, so that it stops no other service of this process. */
  private hasWorked = false;
  private relay: Relay | null = null;
  private lagBytes = 0;
  private isBroken = false;

  constructor(
    private readonly environment: Environment,
    private readonly feed: Feed,
    private readonly options: PostgresFollowerOptions,
  ) {
    const { balances, postings, paid, sourceScale, reload = false } = options;
    this.asked = JSON.stringify({ balances, postings, paid, sourceScale });
    this.mustAskForReload = reload;
    addFollowerGauges(environment.metrics, {
      isActive: () => this.relay !== null,
      isBroken: () => this.isBroken,
      lagMs: () => this.relay?.lagMs ?? 0,
    });
    addGauge(
      environment.metrics,
      "follower_lag_bytes",
      "Of the source's log past the last settled transaction.",
      () => (this.relay ? this.lagBytes : 0),
    );
  }

  /** One connection's life. It ends without a failure only when there is no more to do. */
  async connect(ready: () => void, signal: AbortSignal): Promise<void> {
    const source = new Source(this.options.source);
    const close = (): void => source.close();
    signal.addEventListener("abort", close);
    try {
      await source.openForQueries(this.feed.ledger);
      await source.openForReplication();
      if (this.mustAskForReload) {
        await checkIdentity(source, await findTables(source, this.options));
        await source.record({ state: "loading", asked: this.asked, detail: "" });
        this.mustAskForReload = false;
      }
      if (await this.awaitTurn(source, ready, signal)) await this.lead(source, ready, signal);
    } catch (error) {
      if (signal.aborted) return;
      if (error instanceof BrokenFeed) await this.giveUp(source, error.message);
      if (!this.hasWorked || !hasCode(error, "bad_configuration")) throw error;
      throw new EarmarkError("unavailable", error.message, { cause: error });
    } finally {
      this.relay = null;
      signal.removeEventListener("abort", close);
      source.close();
    }
  }

  /** Says whether we have the lock. */
  private async awaitTurn(
    source: Source,
    ready: () => void,
    signal: AbortSignal,
  ): Promise<boolean> {
    const { clock, logger, health } = this.environment;
    for (let round = 0; !signal.aborted; round++) {
      const standing = await this.standingOf(source);
      if (this.options.reload && standing?.state === "following") return false;
      if (standing?.state === "broken") {
        const problem = `the ledger is in doubt: ${standing.detail}. ${RELOAD}`;
        if (this.options.reload) throw new EarmarkError("corrupt", problem);
        if (!this.isBroken) logger.error({}, problem);
        // It would only fill the source's disk. Under the lock, so that it is not a new load's.
        if (round < 10) await source.dropSlotIf(standing);
        health.report(PART, problem);
      } else if (await source.tryLock()) {
        this.isBroken = false;
        return true;
      } else {
        if (round === 0 || this.isBroken) logger.info({}, "standing by");
        ready();
      }
      this.isBroken = standing?.state === "broken";
      this.hasWorked ||= !this.options.reload && standing !== null;
      await clock.sleep(STANDBY_POLL_MS, signal);
    }
    return false;
  }

  private async standingOf(source: Source): Promise<Standing | null> {
    const standing = await source.standing();
    // A first load that failed may be tried with other flags.
    if (!standing || standing.asked === this.asked || standing.detail === "first") return standing;
    misconfigured(
      `this ledger is followed with ${standing.asked}, and not ${this.asked}; to change that, run once with --reload`,
    );
  }

  private async lead(source: Source, ready: () => void, signal: AbortSignal): Promise<void> {
    const { clock, logger } = this.environment;
    const standing = await this.standingOf(source);
    if (standing?.state === "broken") throw new EarmarkError("unavailable", standing.detail);
    if (standing?.state !== "following") await this.load(source, standing, signal);
    if (this.options.reload) return;
    const tables = await this.unchangedTables(source);
    const from = await source.slotVersion();
    if (from === null) throw new BrokenFeed(`the replication slot ${source.name} is lost`);
    this.hasWorked = true;
    const newFrom = await source.position();
    const relay = new Relay(source, tables, this.feed, clock, from, ready);
    this.relay = relay;
    logger.info({ version: from, slot: source.name, scale: tables.scale }, "following");
    await runTogether(signal, [
      (stop) => relay.run(newFrom, stop),
      (stop) => this.watch(source, relay, stop),
    ]);
  }

  private async load(
    source: Source,
    standing: Standing | null,
    signal: AbortSignal,
  ): Promise<void> {
    const { asked, feed } = this;
    const { logger, health } = this.environment;
    const tables = await findTables(source, this.options);
    await checkIdentity(source, tables);
    if (!standing && (await feed.standing()).settledVersion !== null)
      throw new BrokenFeed(
        "the ledger has a history, but the source shows no sign that it was followed",
      );
    health.report(PART, "loading the opening balances");
    logger.info({}, "loading the opening balances");
    // The slot must be younger than the publications.
    const members = { amounts: tables.amounts.quoted, paid: tables.paid?.quoted ?? null };
    await source.record({ state: "loading", asked, detail: standing?.detail ?? "first" }, members);
    try {
      const loaded = await loadOpening(source, tables, feed, signal);
      await source.record({ state: "following", asked, detail: shapeOf(tables) });
      logger.info(loaded, "loaded");
    } catch (error) {
      if (!(error instanceof BrokenFeed) && !hasCode(error, "bad_configuration")) throw error;
      await source.query("ROLLBACK");
      await source.dropSlot();
      misconfigured(`the opening balances cannot be loaded: ${error.message}`);
    }
  }

  private async unchangedTables(source: Source): Promise<Tables> {
    const standing = await source.standing();
    if (standing?.state !== "following")
      throw new EarmarkError("unavailable", "the ledger is to be loaded anew");
    const tables = await findTables(source, this.options).catch((error: unknown) => {
      throw hasCode(error, "bad_configuration") ? new BrokenFeed(messageOf(error)) : error;
    });
    const members = await source.query(
      "SELECT FROM pg_publication_rel JOIN pg_publication p ON p.oid = prpubid WHERE pubname IN ($1, $2)",
      [source.name, source.paidPublication],
    );
    if (shapeOf(tables) !== standing.detail || members.length !== (tables.paid ? 2 : 1))
      throw new BrokenFeed("a table, a column's type or the publication was changed");
    return tables;
  }

  /** A heartbeat is a transaction, so that it moves the slot, and shows the whole way to be open. */
  private async watch(source: Source, relay: Relay, signal: AbortSignal): Promise<void> {
    const { clock } = this.environment;
    const { heartbeatMs } = this.options;
    while (!signal.aborted) {
      if (clock.monotonic() - relay.heardAt > heartbeatMs / 2) await source.beat();
      await clock.sleep(heartbeatMs, signal);
      if (signal.aborted) return;
      await this.unchangedTables(source);
      this.lagBytes = (await source.position()) - relay.confirmed;
    }
  }

  /** The doubt goes first, so that a crash repeats it and never loses it. */
  private async giveUp(source: Source, why: string): Promise<never> {
    await this.feed.doubt(why);
    await source.record({ state: "broken", asked: this.asked, detail: why });
    this.hasWorked = !this.options.reload;
    throw new EarmarkError("unavailable", why);
  }
}
