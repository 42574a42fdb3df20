import { createHash } from "node:crypto";
import { keccak_256 as keccak } from "@noble/hashes/sha3";
import { expect } from "vitest";
import { Book, DEFAULT_SETTINGS, signed } from "../src/index.js";

export const primitives = {
  digest: (bytes) => createHash("sha256").update(bytes).digest(),
  keccak,
  hashKey: [1, 2],
};

export const newBook = (settings = {}) =>
  new Book(primitives, { ...DEFAULT_SETTINGS, ...settings });

const common = { ledger: "main", correlationId: null };
export const amounts = (byAccount) =>
  Object.entries(byAccount).map(([account, amount]) =>
    amount.atLeast ? { account, ...amount } : { account, amount },
  );

export const withdraw = (id, version, byAccount, more = {}) => ({
  type: "withdrawal",
  ...common,
  id,
  version,
  reservations: amounts(byAccount),
  holdMs: null,
  payout: null,
  metadata: null,
  createdAt: null,
  ...more,
});

export const hold = (id, byAccount, holdMs = 1000) => withdraw(id, null, byAccount, { holdMs });

/** `key` is a version, or an id. A change is a delta, or `{ balance, revision }`. */
export const settle = (key, byAccount = {}, { covers, ...more } = {}) => ({
  type: "settlement",
  ...common,
  id: typeof key === "string" ? key : null,
  version: typeof key === "number" ? key : null,
  previous: null,
  changes: Object.entries(byAccount).map(([account, change]) => ({
    account,
    delta: typeof change === "bigint" ? change : null,
    balance: change.balance ?? null,
    ...(change.revision !== undefined && { revision: change.revision }),
  })),
  covers: covers ? { through: null, ids: [], amounts: [], ...covers } : null,
  part: null,
  createdAt: null,
  ...more,
});

/** A settlement as strict settlements want it: it follows the version before, and covers nothing. */
export const block = (version, byAccount = {}, more = {}) =>
  settle(version, byAccount, { previous: version > 1 ? version - 1 : null, covers: {}, ...more });

/** A settlement or a resync in parts, with one change in each. */
export const inParts = (event) =>
  event.changes.map((change, index, { length: count }) => ({
    ...event,
    changes: [change],
    part: { index, count },
  }));

export function resync(id, version, balances = {}, more = {}) {
  const changes = Object.entries(balances).map(([account, balance]) => [
    account,
    typeof balance === "bigint" ? { balance } : balance,
  ]);
  const { previous: _, ...event } = settle(id, Object.fromEntries(changes), { version, ...more });
  return { whole: false, ...event, type: "resync" };
}

/** Without an account, it sets the ledger's defaults. */
export const limit = (id, account, { caps, ...terms }) => ({
  type: "limit",
  ...common,
  id,
  account,
  defaults: account === null,
  overdraft: null,
  caps: caps?.map((cap) => ({ amount: null, count: null, windowMs: null, ...cap })) ?? null,
  frozen: null,
  clear: [],
  forMs: null,
  createdAt: null,
  ...terms,
});

export const voidOf = (id) => ({ type: "void", ...common, id, note: null });
export const release = (id) => ({ type: "release", ...common, id, note: null });
export const commit = (id, more = {}) => ({
  type: "commit",
  ...common,
  id,
  balances: [],
  payout: false,
  ...more,
});
export const abort = (id, more = {}) => ({
  type: "abort",
  ...common,
  id,
  note: null,
  payout: false,
  ...more,
});
export const amend = (id, amendmentId, byAccount, holdMs = null) => ({
  type: "amend",
  ...common,
  id,
  amendmentId,
  holdMs,
  reservations: byAccount && amounts(byAccount),
});

/** Among events: from here on, this is the time. */
export const at = (time) => ({ type: "time", time });

const action = (act) => ({ type: "action", act });

/** Among events: a scheduler starts with these settings changed. */
export const restart = (changed, { hasLostInput = false } = {}) =>
  action((book, time) => {
    book.settings = { ...book.settings, ...changed };
    if (hasLostInput) book.noteLostInput();
    return book.fold(null, time);
  });

/** Among events: a record of the settlements topic is rejected before it reaches the book. */
export const unreadable = (about = {}) =>
  action((book, time) =>
    book.foldUnreadable({ ledger: "main", version: null, id: null, ...about }, time),
  );

/** Among events: the clock is set, and no time passes. */
export const clockSet = (byMs, problem = null) => ({
  ...action((book, time) => book.stepClock(time, byMs, problem)),
  byMs,
});

/** Among events: one that this token sent. */
export const sent = (by, event) => signed(event, by);

export function restored(book) {
  const copy = newBook();
  for (const piece of structuredClone(book.save())) copy.load(piece);
  return copy;
}

/** Among expected lines: one that the first rules do not give. */
export const sinceRules2 = (line) => ({ rules: 2, line });

/** A fact in a line. Balances are checked apart. */
function brief(fact) {
  switch (fact.type) {
    case "Decision":
      return `${fact.id} ${fact.reason ?? "approved"}`;
    case "WithdrawalWaiting":
      return `${fact.id} waiting${fact.repeat ? " still" : ""}`;
    case "SettlementRecorded":
      if (fact.resync) return `resync ${fact.id} ${fact.status}`;
      return `settlement ${fact.version ?? fact.id} ${fact.status}`;
    case "HoldChanged":
      return `${fact.id} ${fact.action} ${fact.reason ? `refused: ${fact.reason}` : fact.result}`;
    case "Alarm":
      if (fact.code === "ledger_in_doubt") return `doubt: ${fact.cause}`;
      if (fact.code === "doubt_ended") return "doubt ended";
      if (fact.code === "clock_wrong") return `clock wrong for ${fact.ledger}`;
      return `alarm ${fact.code} ${fact.id ?? fact.account ?? fact.version}`;
    case "LimitChanged":
      return `limit ${fact.id} ${fact.status}`;
    case "Rejected":
      return `rejected ${fact.code}`;
    default:
      return [];
  }
}

class Scenario {
  time = 1;
  facts = [];

  constructor(settings) {
    this.book = newBook(settings);
  }

  given(...events) {
    return this.when(...events);
  }

  /** Each of the last events must give the same facts in a book that was just read from a snapshot. */
  when(...events) {
    this.facts = events.flatMap((event, index) => {
      if (event.type === "time") this.time = event.time;
      const { act = (book, time) => book.fold(event.type === "time" ? null : event, time) } = event;
      const copy = events.length - index <= 30 && restored(this.book);
      const facts = act(this.book, this.time);
      if (copy) expect(act(copy, this.time)).toEqual(facts);
      this.time += event.byMs ?? 0;
      return facts;
    });
    return this;
  }

  /** Exactly these, in this order. */
  expect(...lines) {
    const due = lines.filter(({ rules = 1 }) => rules <= this.book.settings.rules);
    expect(this.facts.flatMap(brief)).toEqual(due.map((each) => each.line ?? each));
    return this;
  }

  expectBalance(account, settled, reserved, ledger = "main") {
    expect(this.book.balance(ledger, account)).toEqual({
      settled,
      reserved,
      available: settled - reserved,
    });
    return this;
  }

  expectDoubts(...causes) {
    expect(this.book.doubts("main")).toEqual(causes);
    return this;
  }

  of(type) {
    return this.facts.filter((fact) => fact.type === type);
  }
}

export const withSettings = (settings) => new Scenario(settings);
export const failingClosed = (settings) => new Scenario({ failClosed: true, ...settings });
export const given = (...events) => new Scenario().given(...events);

/** For `describe.each`: old logs replay under the rules that decided them. */
export const EVERY_RULES = [1, 2].map((rules) => ({
  rules,
  withSettings: (settings) => new Scenario({ rules, ...settings }),
  given: (...events) => new Scenario({ rules }).given(...events),
}));
