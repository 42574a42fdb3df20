import { Model } from "../simulation/model.js";
import type { Random } from "../simulation/random.js";

export const PARTITIONS = 4;
/** Two on each partition. */
export const LEDGERS = ["l0", "l1", "l2", "l3", "l4", "l5", "l8", "l9"];
const ACCOUNTS = Array.from({ length: 12 }, (_, index) => `a${index}`);
const WITHDRAWALS_PER_VERSION = 25;
/** Together with the amounts asked for, this leaves about a third of the withdrawals short. */
const MOST_DEPOSIT = 170;
/** Each odd version pays into this account, and the next takes all of it back. */
const FLEETING = { account: "fleeting", amount: "100" };

export interface Expected {
  readonly outcome: string;
  /** What the ledger had paid into each account by the time that this withdrawal was due. */
  readonly deposited: Readonly<Record<string, bigint>>;
}

export interface Workload {
  /**
   * The events of one version of one ledger: its withdrawals, then the settlement that decides them.
   * After a debit comes one that names no version, and is approved if it overtakes the debit.
   */
  readonly blocks: object[][];
  /** By id, which is unique across ledgers. */
  readonly expected: Map<string, Expected>;
}

/** Ledgers that pay what was approved and settle it one version later, with money always short. */
export function createWorkload(random: Random, withdrawals: number): Workload {
  const books = LEDGERS.map((ledger) => ({
    ledger,
    model: new Model(),
    version: 0,
    deposited: {},
    unpaid: [],
  }));
  const workload: Workload = { blocks: [], expected: new Map() };
  for (let made = 0; made < withdrawals; ) {
    const book = books[workload.blocks.length % books.length];
    const { ledger, model } = book;
    const version = ++book.version;
    const count = Math.min(WITHDRAWALS_PER_VERSION, withdrawals - made);
    const block: object[] = Array.from({ length: count }, () => ({
      type: "withdrawal",
      ledger,
      id: `w${made++}`,
      version,
      reservations: Array.from({ length: random.chance(0.2) ? 2 : 1 }, () => ({
        account: random.pick(ACCOUNTS),
        amount: String(random.between(1, 100)),
      })),
    }));
    const changes = ACCOUNTS.map((account) => {
      let delta = BigInt(random.between(1, MOST_DEPOSIT));
      book.deposited = { ...book.deposited, [account]: (book.deposited[account] ?? 0n) + delta };
      for (const paid of book.unpaid) if (paid.account === account) delta -= BigInt(paid.amount);
      return { account, delta: String(delta) };
    });
    const isDebit = version % 2 === 0;
    changes.push({ account: FLEETING.account, delta: `${isDebit ? "-" : ""}${FLEETING.amount}` });
    block.push({
      type: "settlement",
      ledger,
      version,
      ...(version > 1 && { previous: version - 1 }),
      changes: changes.filter(({ delta }) => delta !== "0"),
      covers: { through: version - 1 },
    });
    if (isDebit && made < withdrawals)
      block.push({ type: "withdrawal", ledger, id: `w${made++}`, reservations: [FLEETING] });
    for (const event of block) model.fold(event);
    const decisions = model.facts.splice(0).filter(({ kind }) => kind === "decision");
    book.unpaid = decisions.flatMap(({ reserved }) => reserved);
    for (const { id, outcome } of decisions)
      workload.expected.set(id, { outcome, deposited: book.deposited });
    workload.blocks.push(block);
  }
  return workload;
}
