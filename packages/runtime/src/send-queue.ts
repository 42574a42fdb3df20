import { setImmediate as nextTurn } from "node:timers/promises";

/** Whose an item is: a ledger's, and perhaps a token's. */
export interface Holder {
  readonly ledger: string;
  readonly token: string | null;
}

const ANYONE: Holder = { ledger: "", token: null };

/**
 * Items that go out in batches: those added in one turn of the event loop, or while one batch is
 * under way, make up the next. Whoever adds them bounds how many wait.
 *
 * Each holder's items keep their order. Tokens take turns, and so do the ledgers of each.
 */
export class SendQueue<Item> {
  private readonly tokens = new Map<string | null, Map<string, Set<Item>>>();
  private isSending = false;

  /** `send` is called for as long as any wait, once at a time. It takes its batch, and never rejects. */
  constructor(
    private readonly send: () => Promise<void> | void,
    private readonly holderOf: (item: Item) => Holder = () => ANYONE,
  ) {}

  add(item: Item): void {
    const { token, ledger } = this.holderOf(item);
    const ledgers = this.tokens.get(token) ?? new Map<string, Set<Item>>();
    this.tokens.set(token, ledgers.set(ledger, (ledgers.get(ledger) ?? new Set<Item>()).add(item)));
    if (!this.isSending) void this.drain();
  }

  /** Its holder then goes to the back. */
  delete(item: Item): void {
    const { token, ledger } = this.holderOf(item);
    const ledgers = this.tokens.get(token);
    const items = ledgers?.get(ledger);
    if (!ledgers || !items?.delete(item)) return;
    moveBack(ledgers, ledger, items);
    moveBack(this.tokens, token, ledgers);
  }

  /** Each holder's oldest, up to its first that does not fit. One that does not fit even alone goes alone. */
  take(
    most = Number.POSITIVE_INFINITY,
    fits: (item: Item, first: Item) => boolean = () => true,
  ): Item[] {
    const batch: Item[] = [];
    function* fitting(items: Set<Item>): Generator<Item> {
      for (const item of items) {
        if (!fits(item, batch[0] ?? item) && batch.length > 0) return;
        yield item;
      }
    }
    for (const item of inTurn(this.tokens, (ledgers) => inTurn(ledgers, fitting))) {
      if (batch.push(item) === most) break;
    }
    for (const item of batch) this.delete(item);
    return batch;
  }

  private async drain(): Promise<void> {
    this.isSending = true;
    while (this.tokens.size > 0) {
      await nextTurn();
      await this.send();
    }
    this.isSending = false;
  }
}

function moveBack<Key, Line extends { size: number }>(
  lines: Map<Key, Line>,
  key: Key,
  line: Line,
): void {
  if (line.size > 0 && lines.size === 1) return;
  lines.delete(key);
  if (line.size > 0) lines.set(key, line);
}

/** One of each line, round after round. A line is not opened before its turn. */
function* inTurn<Line, Item>(
  lines: ReadonlyMap<unknown, Line>,
  open: (line: Line) => Generator<Item>,
): Generator<Item> {
  let going: Generator<Item>[] = [];
  function* opening(): Generator<Generator<Item>> {
    for (const line of lines.values()) yield open(line);
  }
  for (let round: Iterable<Generator<Item>> = opening(); ; round = going) {
    going = [];
    for (const items of round) {
      const { done, value } = items.next();
      if (done) continue;
      yield value;
      going.push(items);
    }
    if (going.length < 2) return yield* going[0] ?? [];
  }
}
