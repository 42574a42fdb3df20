import { checkChain, EVM_DEFAULTS } from "@earmark/evm";
import {
  type Asset,
  assetsOf,
  balanceOf,
  ChainNode,
  Marks,
  NodeFault,
  saltOf,
  Throttled,
} from "@earmark/evm/chain";
import type { Journals } from "@earmark/journal";
import { isName, quote } from "@earmark/protocol";
import {
  addGauge,
  EarmarkError,
  type Environment,
  hasCode,
  misconfigured,
  supervise,
} from "@earmark/runtime";
import { partitionFor } from "@earmark/topic-store";
import type { Layout } from "@earmark/topics";
import { BrokenFeed, Feed } from "../feed.js";
import { addFollowerGauges } from "../gauges.js";
import { inTurns } from "../turns.js";
import { BY_HAND, mendingPage } from "./mend.js";
import type { EvmFollowerOptions } from "./options.js";
import { post, standingOf } from "./post.js";
import { Reader } from "./reader.js";
import { Tally } from "./tally.js";
import { type Page, type Step, Trail } from "./trail.js";
import { WatchList } from "./watch-list.js";

const PART = "follower";
const STANDBY_POLL_MS = 500;
/** A command that must end gives up after this many failures in a row. */
const ATTEMPTS = 4;

/** Keeps a ledger in step with the final blocks of a chain, until `signal` aborts. */
export async function followEvm(
  environment: Environment,
  layout: Layout,
  journals: Journals,
  options: EvmFollowerOptions,
  signal: AbortSignal,
): Promise<void> {
  const { chain, ledger, format, house, reload, resume } = options;
  checkChain(chain);
  const asset =
    assetsOf(chain).get(ledger) ??
    misconfigured(
      `--evm-assets has no asset for the ledger ${quote(ledger)}; name one, or give --ledger`,
    );
  if (house !== undefined && !isName(house)) misconfigured("--house must have from 1 to 256 bytes");
  if (reload && resume) misconfigured("give --reload or --resume, not both");
  const logger = environment.logger.child({ service: PART, ledger });
  const list = new WatchList(options.watch, logger);
  await list.current();
  const feed = new Feed(ledger, layout, journals, format, logger);
  const trail = new Trail(
    journals.journal("scheduler", partitionFor(ledger, layout.partitions)),
    ledger,
  );
  const parts = { feed, trail, list, asset, journals };
  const follower = new Follower({ ...environment, logger }, parts, options);
  try {
    if (reload || resume) {
      const work = () => (reload ? follower.reload(signal) : follower.resume(signal));
      await supervise({ ...environment, attempts: ATTEMPTS }, PART, signal, work);
    } else {
      await inTurns(environment, layout, ledger, signal, (isChosen, stop) =>
        follower.work(isChosen, stop),
      );
    }
  } catch (error) {
    if (!signal.aborted) throw error;
  } finally {
    await feed.close();
  }
}

interface Parts {
  readonly feed: Feed;
  readonly trail: Trail;
  readonly list: WatchList;
  readonly asset: Asset;
  readonly journals: Journals;
}

/** What one turn works with. */
interface Turn extends Omit<Step, "page" | "broken"> {
  readonly node: ChainNode;
  readonly reader: Reader;
  readonly signal: AbortSignal;
}

class Follower {
  private readonly asked: string;
  private isActive = false;
  private isBroken = false;
  /** By the monotonic clock, since when there may be final blocks that the ledger lacks. */
  private behindSince: number | null = null;
  private lagBlocks = 0;
  private said: string | null = null;

  constructor(
    private readonly environment: Environment,
    private readonly parts: Parts,
    private readonly options: EvmFollowerOptions,
  ) {
    const { metrics, clock } = environment;
    const { chain, house } = options;
    this.asked = JSON.stringify({ chainId: chain.chainId, asset: parts.asset, house });
    addFollowerGauges(metrics, {
      isActive: () => this.isActive,
      isBroken: () => this.isBroken,
      lagMs: () => (this.behindSince === null ? 0 : clock.monotonic() - this.behindSince),
    });
    const help = "Final blocks that the ledger lacks.";
    addGauge(metrics, "follower_lag_blocks", help, () => this.lagBlocks);
  }

  async work(isChosen: () => boolean, signal: AbortSignal): Promise<void> {
    this.said = null;
    for (; !signal.aborted; await this.environment.clock.sleep(STANDBY_POLL_MS, signal)) {
      const last = await this.lastStep();
      this.isBroken = last?.broken !== undefined;
      if (this.isBroken)
        this.say(
          `the ledger is in doubt: ${last?.broken}. Once the node is right, run earmark follow evm with its usual flags and --reload`,
        );
      else if (!isChosen()) this.say(null, "standing by");
      else await this.lead(last, isChosen, signal);
    }
  }

  async reload(signal: AbortSignal): Promise<void> {
    const { feed, trail, list } = this.parts;
    const last = (await this.lastStep()) ?? misconfigured("this ledger has no follower's trail");
    // One that was cut off.
    if (last.page.mend && last.broken === undefined) await post(feed, last.page, signal);
    const { settledVersion, isInDoubt } = await standingOf(feed, signal);
    if (!isInDoubt && last.broken === undefined)
      return this.environment.logger.info({}, "the ledger needs no reload");
    if (!isInDoubt) misconfigured("a resync has ended the ledger's doubt; run with --resume");
    if (settledVersion !== last.page.version)
      misconfigured(`the ledger is not at the follower's last block. ${BY_HAND}`);
    const turn = await this.turn(last, signal);
    await turn.node.checkChainId();
    const watched = await list.current();
    const newTally = (): Tally => new Tally(watched, this.options.house);
    const page = await mendingPage(turn.node, turn.reader, trail.pages(), newTally);
    await this.send(turn, page);
    this.environment.logger.info({ from: page.first, changes: page.mend?.changes }, "mended");
  }

  async resume(signal: AbortSignal): Promise<void> {
    const turn = await this.turn(await this.parts.trail.last(), signal);
    const { settledVersion } = await standingOf(this.parts.feed, signal);
    await this.adopt(
      turn,
      settledVersion ?? misconfigured("the ledger has no version to go on from"),
    );
  }

  private async lastStep(): Promise<Step | null> {
    const last = await this.parts.trail.last();
    if (!last || last.asked === this.asked) return last;
    misconfigured(
      `this ledger is followed with ${last.asked}, and not ${this.asked}; to change that, run once with --resume`,
    );
  }

  private async turn(last: Step | null, signal: AbortSignal): Promise<Turn> {
    const { asset, journals } = this.parts;
    const salt = last?.salt ?? (await saltOf(journals));
    const node = new ChainNode(this.options.chain, signal);
    const reader = new Reader(node, asset, new Marks(salt), this.options.pageBlocks);
    return { asked: this.asked, salt, node, reader, signal };
  }

  private async lead(last: Step | null, isChosen: () => boolean, signal: AbortSignal) {
    const { feed, trail } = this.parts;
    const { clock } = this.environment;
    const { pollMs = EVM_DEFAULTS.pollMs } = this.options.chain;
    const turn = await this.turn(last, signal);
    let page = last?.page ?? null;
    try {
      if (page?.mend) await post(feed, page, signal);
      const { settledVersion } = await standingOf(feed, signal);
      if (!page && settledVersion !== null) {
        this.say(
          `the ledger has a history, but no follower's trail, as after an import. If its version, ${settledVersion}, is the last block that it has, run once with --resume`,
        );
        while (!signal.aborted && !(await trail.last())) await clock.sleep(STANDBY_POLL_MS, signal);
        return;
      }
      if (page && settledVersion !== page.version) {
        if (settledVersion === page.previous || settledVersion === null)
          await post(feed, page, signal);
        else page = await this.adopt(turn, settledVersion);
      }
      this.isActive = true;
      while (isChosen() && !signal.aborted) {
        const next = await this.nextPage(turn, page).catch((error) => this.wait(error, signal));
        if (next) {
          page = next;
          await this.send(turn, page);
          if (this.lagBlocks > 0) continue;
          this.behindSince = null;
        }
        await clock.sleep(pollMs, signal);
      }
    } catch (error) {
      if (!(error instanceof BrokenFeed) || !page) throw error;
      // The doubt goes first, so that a crash repeats it and never loses it.
      await feed.doubt(error.message);
      await trail.add({ asked: turn.asked, salt: turn.salt, page, broken: error.message });
    } finally {
      [this.isActive, this.behindSince, this.lagBlocks] = [false, null, 0];
    }
  }

  /** Null if no further block is final. */
  private async nextPage({ node, reader }: Turn, last: Page | null): Promise<Page | null> {
    const { fromBlock, house } = this.options;
    const { asset, list } = this.parts;
    const since = this.behindSince ?? this.environment.clock.monotonic();
    this.behindSince = since;
    await node.checkChainId();
    const final = await node.finalNumber();
    // After the chain, so that it has every address that was listed before these blocks were final.
    const tally = new Tally(await list.current(), house);
    if (last && final < last.version)
      throw new NodeFault("the node lags: its final block is before the ledger's last");
    // A mistyped token has no logs, and would look like one that nobody sends.
    if (!last && asset !== "coin")
      await balanceOf(node, asset, asset, (await node.block("latest")).number);
    const first = last ? last.version + 1 : (fromBlock ?? null);
    const top =
      first === null
        ? await reader.opening(tally, final)
        : first <= final && (await reader.page(tally, first, final));
    if (last && (await node.block(last.version)).hash !== last.hash)
      throw new BrokenFeed(`block ${last.version}, which was taken for final, has been replaced`);
    this.say(null, "following");
    this.lagBlocks = top ? final - top.number : 0;
    this.behindSince = top ? since : null;
    if (!top) return null;
    const place = { first, previous: last?.version ?? null, version: top.number, hash: top.hash };
    return { ...place, changes: tally.changes };
  }

  private async send({ asked, salt, signal }: Turn, page: Page): Promise<void> {
    await this.parts.trail.add({ asked, salt, page });
    await post(this.parts.feed, page, signal);
  }

  /** The ledger's version is believed over the trail: it may have had more from its topic, or a resync. */
  private async adopt({ node, asked, salt }: Turn, version: number): Promise<Page> {
    await node.checkChainId();
    if (version > (await node.finalNumber()))
      throw new EarmarkError("unavailable", `the ledger's version, ${version}, is no final block`);
    const { hash } = await node.block(version);
    const page = { first: null, previous: version, version, hash, changes: [] };
    await this.parts.trail.add({ asked, salt, page });
    this.environment.logger.warn({ version }, "going on from the ledger's own version");
    return page;
  }

  /** For a fault of the node or the list, after which the turn goes on. */
  private async wait(error: unknown, signal: AbortSignal): Promise<null> {
    if (signal.aborted || !hasCode(error, "unavailable")) throw error;
    this.say(error.message);
    if (error instanceof Throttled) await this.environment.clock.sleep(error.retryAfterMs, signal);
    return null;
  }

  /** Once, however often it is so. */
  private say(problem: string | null, news = ""): void {
    const { health, logger } = this.environment;
    health.report(PART, problem);
    if (this.said !== (problem ?? news)) logger[problem ? "error" : "info"]({}, problem ?? news);
    this.said = problem ?? news;
  }
}
