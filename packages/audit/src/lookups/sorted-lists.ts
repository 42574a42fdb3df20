import { sound, storedJson } from "../index/file.js";
import type { LedgerRows } from "../index/ledger-rows.js";
import { DEFAULTS } from "../index/limit-rows.js";
import { LAST_PLACE, NEVER_CLEARED } from "../index/schema.js";
import { amountIn, ZERO_KEY } from "../index/sort-key.js";
import { LISTS, type ListItems, type ListName, ORDERS, type PayoutView } from "../list-views.js";
import { choiceIn, type ListQuery, limitIn, nameIn, prefixIn, wholeIn } from "../queries.js";
import { amountsView, sentByView, timeView } from "./format.js";
import { limitsAt } from "./limits.js";
import { reservationsAt } from "./reservations.js";
import { both, type Clause, type Scan, scan, startingWith } from "./scan.js";

type Choices<Name extends ListName, Field> = Field extends keyof (typeof LISTS)[Name]
  ? (typeof LISTS)[Name][Field] extends readonly (infer Choice extends string)[]
    ? Choice
    : never
  : never;

interface Source<Name extends ListName> {
  readonly table: string;
  /** The dispatcher's tables have a ledger's name, and not its number. */
  readonly isByName?: true;
  readonly sorts: Record<Choices<Name, "sort">, readonly string[]>;
  /** By the value of `only` or `state`. */
  readonly kinds: Record<Choices<Name, "only" | "state">, Filter>;
  /** The column that `prefix` is about. */
  readonly named?: string;
  /** Its other filters. */
  more?(query: ListQuery, ledger: LedgerRows): Filter[];
  readonly columns: readonly string[];
  // biome-ignore lint/suspicious/noExplicitAny: each source knows the rows of its own columns
  items(rows: any[], ledger: LedgerRows, now: number): ListItems[Name][];
}

type Filter = { readonly sought: Clause } | { readonly tested: Clause };
const sought = (...clause: Clause): Filter => ({ sought: clause });
const tested = (...clause: Clause): Filter => ({ tested: clause });
const inState = <State extends string>(...states: State[]) =>
  Object.fromEntries(states.map((state) => [state, sought("state = ?", state)])) as Record<
    State,
    Filter
  >;

const textOrNull = (amount: bigint | null): string | null => (amount === null ? null : `${amount}`);

const SOURCES: { [Name in ListName]: Source<Name> } = {
  accounts: {
    table: "accounts",
    sorts: {
      account: ["account"],
      settled: ["settled", "account"],
      reserved: ["reserved", "account"],
      available: ["available", "account"],
    },
    kinds: {
      nonzero: tested("settled != ? OR reserved != ?", ZERO_KEY, ZERO_KEY),
      reserved: sought("reserved > ?", ZERO_KEY),
      negative: sought("available < ?", ZERO_KEY),
    },
    named: "account",
    columns: ["account", "settled", "reserved"],
    items: (rows) =>
      rows.map(({ account, settled, reserved }) => ({
        account,
        ...amountsView({ settled: amountIn(settled), reserved: amountIn(reserved) }),
      })),
  },
  holds: {
    table: "holds",
    sorts: { since: ["place"], expires: ["expires", "place"], amount: ["amount", "place"] },
    kinds: inState("live", "committed"),
    more({ account }, { number }) {
      if (account === undefined) return [];
      const own = `SELECT place FROM reservations
        WHERE ledger = ? AND account = ? AND unnumbered IN (0, 1) AND clearing = ${NEVER_CLEARED}`;
      return [sought(`place IN (${own})`, number, nameIn("account", account))];
    },
    columns: [],
    items: (rows, ledger, now) =>
      reservationsAt(
        ledger,
        rows.map(({ place }) => place),
        now,
      ),
  },
  payouts: {
    table: "payout_states",
    isByName: true,
    sorts: { since: ["since", "id"], amount: ["amount", "id"], id: ["id"] },
    kinds: inState(...LISTS.payouts.state),
    named: "id",
    more: ({ bundle }) =>
      bundle === undefined ? [] : [sought("bundle = ?", nameIn("bundle", bundle))],
    columns: ["id", "state", "request", "bundle", "since", "at", "text"],
    items: (rows) =>
      rows.map(({ id, state, request, bundle, since, at, text }) => ({
        id,
        state,
        ...storedJson<Pick<PayoutView, "amounts" | "sender" | "destination">>(request),
        bundle,
        since: timeView(since),
        changedAt: timeView(at),
        text,
      })),
  },
  bundles: {
    table: "bundles",
    isByName: true,
    sorts: { number: ["number", "key"], changed: ["at", "key"], payouts: ["payouts", "key"] },
    kinds: {
      open: sought(
        "state IN ('preparing', 'queued', 'submitted', 'guaranteed', 'accumulated', 'cancelling', 'unknown')",
      ),
      ...inState("unknown", "finalized", "failed"),
    },
    columns: ["number", "state", "version", "payouts", "since", "at", "message", "resolved"],
    items: (rows) =>
      rows.map(({ since, at, resolved, ...row }) => ({
        ...row,
        since: timeView(since),
        changedAt: timeView(at),
        resolved: resolved === 1,
      })),
  },
  parked: {
    table: "parked_settlements",
    sorts: { version: ["version", "previous"], since: ["since", "version", "previous"] },
    kinds: {},
    more: ({ fromVersion, toVersion }) => [
      sought(
        "version BETWEEN ? AND ?",
        wholeIn("fromVersion", fromVersion) ?? 0,
        wholeIn("toVersion", toVersion) ?? LAST_PLACE,
      ),
    ],
    columns: ["id", "at", "sentBy"],
    items: (rows) =>
      rows.map(({ id, version, previous, at, sentBy }) => ({
        ...{ id, version, previous, since: timeView(at) },
        ...sentByView(sentBy),
      })),
  },
  limits: {
    table: "limited",
    sorts: {
      account: ["account"],
      changed: ["place", "account"],
      overdraft: ["overdraft", "account"],
    },
    kinds: {
      frozen: sought("frozen = 1"),
      overdraft: sought("overdraft > ?", ZERO_KEY),
      caps: tested("capped = 1"),
    },
    named: "account",
    columns: ["place"],
    items: (rows, ledger, now) =>
      rows.map(({ account, place }) => {
        const { id, at, terms } = ledger.fact(place, "LimitChanged").fact;
        const isOwn = account !== DEFAULTS;
        const spendable = (): string => {
          const { limits } = limitsAt(ledger, account, { place: ledger.totals.place, time: now });
          if (limits) return limits.spendable;
          const { settled, reserved } = ledger.lineAt(account);
          return String(settled > reserved ? settled - reserved : 0n);
        };
        return {
          account: isOwn ? account : null,
          overdraft: textOrNull(terms.overdraft),
          frozen: terms.frozen,
          caps: terms.caps?.map((cap) => ({ ...cap, amount: textOrNull(cap.amount) })) ?? null,
          id,
          changedAt: timeView(at),
          spendable: isOwn ? spendable() : null,
        };
      }),
  },
};

/** Checks a query now, and reads its page once the index is at hand. */
export function sortedList<Name extends ListName>(
  name: Name,
  query: ListQuery,
): (ledger: LedgerRows, now: number) => { items: ListItems[Name][]; next: string | null } {
  const source: Source<Name> = SOURCES[name];
  const { table, named, columns } = source;
  const sorts: Record<string, readonly string[]> = source.sorts;
  const kinds: Record<string, Filter> = source.kinds;
  const sort = choiceIn("sort", query.sort, LISTS[name].sort) ?? LISTS[name].sort[0];
  const keys = sound(sorts[sort]);
  const field = "only" in LISTS[name] ? "only" : "state";
  const kind = choiceIn(field, query[field], Object.keys(kinds));
  const isDescending = choiceIn("order", query.order, ORDERS) === "desc";
  const [prefix, limit] = [prefixIn(query), limitIn(query)];
  const starts = named && prefix ? startingWith(named, prefix) : undefined;
  const range = keys[0] === named ? starts : undefined;
  return (ledger, now) => {
    const filters = [
      ...(starts && !range ? [sought(...both(starts))] : []),
      ...(kind ? [sound(kinds[kind])] : []),
      ...(source.more?.(query, ledger) ?? []),
    ];
    const plan: Scan = {
      ...{ table, keys, isDescending, range, columns, limit, after: query.after },
      scope: ["ledger = ?", source.isByName ? ledger.name : ledger.number],
      sought: filters.flatMap((each) => ("sought" in each ? [each.sought] : [])),
      tested: filters.flatMap((each) => ("tested" in each ? [each.tested] : [])),
    };
    const { rows, next } = scan(ledger.file, plan);
    return { items: source.items(rows, ledger, now), next };
  };
}
