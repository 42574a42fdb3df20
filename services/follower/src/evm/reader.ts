import {
  type Asset,
  type Block,
  balanceOf,
  type ChainNode,
  type Log,
  lower,
  type Marks,
  NodeFault,
  Refusal,
  Throttled,
  TRANSFER,
  transferIn,
} from "@earmark/evm/chain";
import type { Tally } from "./tally.js";

const AT_ONCE = 8;
/** The coin has no logs, so each block is read whole. */
const MOST_WHOLE_BLOCKS = 64;
/** Providers bound the topics of a filter. Beyond this, all of the token's transfers are read. */
const MOST_TOPICS = 100;
/** Pages that succeed before a longer one is tried again. */
const PAGES_TO_GROW = 16;

async function* fewAtOnce<Item, Result>(
  items: readonly Item[],
  work: (item: Item) => Promise<Result>,
): AsyncGenerator<Result> {
  for (let at = 0; at < items.length; at += AT_ONCE)
    yield* await Promise.all(items.slice(at, at + AT_ONCE).map(work));
}

/** Reads what final blocks did with one asset. */
export class Reader {
  private span: number;
  private pages = 0;

  constructor(
    private readonly node: ChainNode,
    private readonly asset: Asset,
    private readonly marks: Marks,
    private readonly pageBlocks: number,
  ) {
    this.span = asset === "coin" ? Math.min(pageBlocks, MOST_WHOLE_BLOCKS) : pageBlocks;
  }

  /** Each address's balance in a block. */
  async opening(tally: Tally, block: number): Promise<Block> {
    const { node, asset } = this;
    const top = await node.block(block);
    const read = async ([address, account]: [string, string]) =>
      [account, await balanceOf(node, asset, lower(address), block)] as const;
    try {
      for await (const [account, balance] of fewAtOnce([...tally.watched], read))
        tally.add(account, balance);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      throw new NodeFault(`${error.message}; --from-block starts without opening balances`);
    }
    return this.unchanged(top);
  }

  /**
   * From `first` to `final`, or as far as the node allows. Gives the last block. That is asked for before
   * and after, since a node answers for blocks that it lacks with no logs, and no error.
   */
  async page(tally: Tally, first: number, final: number): Promise<Block> {
    const { node, asset } = this;
    for (;;) {
      const top = await node.block(Math.min(final, first + this.span - 1));
      if (asset === "coin") {
        await this.readBlocks(tally, first, top);
        return this.unchanged(top);
      }
      const logs = await this.logsOf(tally, asset, first, top.number);
      if (!logs) continue;
      await this.readLogs(tally, asset, logs);
      return this.unchanged(top);
    }
  }

  private async unchanged(top: Block): Promise<Block> {
    if ((await this.node.block(top.number)).hash === top.hash) return top;
    throw new NodeFault(`block ${top.number} changed while it was read`);
  }

  /** Null if fewer blocks are to be tried. Providers word their limits in too many ways to tell from other faults. */
  private async logsOf(tally: Tally, token: `0x${string}`, first: number, last: number) {
    const { node } = this;
    const addresses =
      tally.watched.size > MOST_TOPICS
        ? null
        : [...tally.watched.keys()].map((address) => `0x${address.slice(2).padStart(64, "0")}`);
    const filters = addresses
      ? [
          [TRANSFER, addresses],
          [TRANSFER, null, addresses],
        ]
      : [[TRANSFER]];
    try {
      const found = await Promise.all(filters.map((each) => node.logs(token, each, first, last)));
      if (++this.pages % PAGES_TO_GROW === 0) this.span = Math.min(this.pageBlocks, 2 * this.span);
      const logs = found.flat().filter(({ block }) => block >= first && block <= last);
      return [...new Map(logs.map((log) => [`${log.block} ${log.index}`, log])).values()];
    } catch (error) {
      if (!(error instanceof NodeFault) || error instanceof Throttled || first === last)
        throw error;
      [this.span, this.pages] = [Math.ceil((last - first + 1) / 2), 0];
      return null;
    }
  }

  private async readLogs(tally: Tally, token: `0x${string}`, logs: readonly Log[]): Promise<void> {
    const { watched } = tally;
    const transfers = logs.flatMap((log) => {
      const transfer = transferIn(log, token);
      const counts = transfer?.amount && (watched.has(transfer.from) || watched.has(transfer.to));
      return counts ? [{ ...transfer, hash: log.transaction }] : [];
    });
    const judge = async (transfer: (typeof transfers)[number]) => {
      const sent = watched.has(transfer.from) ? await this.node.transaction(transfer.hash) : null;
      const isDirect = sent?.from === transfer.from && sent.to === token;
      return [transfer, isDirect && this.marks.isSealed(sent)] as const;
    };
    for await (const [transfer, isPayout] of fewAtOnce(transfers, judge))
      tally.move(transfer, isPayout);
  }

  private async readBlocks(tally: Tally, first: number, top: Block): Promise<void> {
    const { node, marks } = this;
    const { watched } = tally;
    const numbers = Array.from({ length: top.number - first + 1 }, (_, at) => first + at);
    const changed = (): NodeFault => new NodeFault("the blocks changed while they were read");
    let before: Block | null = null;
    for await (const block of fewAtOnce(numbers, (number) => node.block(number, true))) {
      if (before && block.parentHash !== before.hash) throw changed();
      before = block;
      const ours = block.transactions.filter(
        ({ from, to, value }) => watched.has(from) || (value > 0n && watched.has(to ?? "")),
      );
      const withReceipt = async (sent: (typeof ours)[number]) =>
        [sent, await node.receipt(sent.hash, sent.cap)] as const;
      for await (const [sent, receipt] of fewAtOnce(ours, withReceipt)) {
        const { from, to, value: amount, hash } = sent;
        if (receipt?.blockHash !== block.hash)
          throw new NodeFault(`the node lags: it has no receipt of ${hash}`);
        tally.spend(from, receipt.fee);
        const isPayout = watched.has(from) && marks.isSealed(sent);
        if (receipt.isSuccess) tally.move({ from, to: to ?? "0x", amount }, isPayout);
      }
    }
    if (before?.hash !== top.hash) throw changed();
  }
}
