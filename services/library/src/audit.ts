import {
  type Audit,
  allPages,
  type BalanceDifference,
  type BalancePage,
  type BalanceQuery,
  type BalancesQuery,
  differences,
  type ExplainQuery,
  type Explanation,
  MAX_LIMIT,
  NotFound,
  openAudit,
  type PastBalance,
  prefixIn,
  type ReconcileQuery,
  type ReservationPage,
  type ReservationsQuery,
  refuseRepeat,
  SortedBalances,
  type StatementPage,
  type StatementQuery,
  theirBalance,
} from "@earmark/audit";
import { type Amount, badField, badOption, ClientError, clientErrorOf } from "@earmark/client";
import type { Balance } from "@earmark/core";
import { InvalidEvent, suggest, timeFrom } from "@earmark/protocol";
import { systemClock } from "@earmark/runtime";
import type { Connection, DirectConnection, GatewayConnection } from "./connection.js";

export type {
  BalanceDifference,
  BalancePage,
  BalanceQuery,
  BalancesQuery,
  ExplainQuery,
  Explanation,
  LiveReservation,
  ReconcileQuery,
  ReservationPage,
  ReservationsQuery,
  StatementLine,
  StatementPage,
  StatementQuery,
} from "@earmark/audit";

export interface AuditOptions {
  /** The ledger of calls that name none. */
  readonly ledger?: string | undefined;
}

/** An account in the books that ours are compared with. */
export interface StatedBalance {
  readonly account: string;
  readonly balance: Amount;
}

/** These read the log, and write nothing to it: through a gateway, embedded, or over Kafka with `log` or `data` given. */
export interface AuditMethods {
  /** Why a withdrawal was decided as it was, as JSON. Fails with `not_found` for an unknown id. */
  explain(id: string, query?: ExplainQuery): Promise<Explanation>;
  /** An account's amounts now, or at a version or a time. Fails with `not_found` for a version to come. */
  balanceAt(account: string, query?: BalanceQuery): Promise<Balance>;
  /** A page of the accounts' amounts, as JSON. The pages that follow it are of the same moment. */
  balances(query?: BalancesQuery): Promise<BalancePage>;
  /** A page of the live reservations and holds, oldest first, as JSON. */
  reservations(query?: ReservationsQuery): Promise<ReservationPage>;
  /** Each account whose settled balance is not as in `balances`, which may be many, in any order. */
  reconcile(
    balances: Iterable<StatedBalance> | AsyncIterable<StatedBalance>,
    query?: ReconcileQuery,
  ): AsyncGenerator<BalanceDifference>;
  /** A page of an account's changes, as JSON. Give its `next` as `after` for the one that follows. */
  statement(account: string, query?: StatementQuery): Promise<StatementPage>;
}

const STATEMENT_OPTIONS = ["fromVersion", "toVersion", "since", "until", "after", "limit"];
const RECONCILE_OPTIONS = ["atVersion", "at", "prefix"];
const BALANCES_OPTIONS = [...RECONCILE_OPTIONS, "only", "after", "limit"];
const RESERVATIONS_OPTIONS = ["account", "state", "minAgeMs", "after", "limit"];

type Source = Pick<Audit, "explain" | "balance" | "statement" | "balances" | "reservations">;

function overGateway({ request }: GatewayConnection): Source {
  const get = async <Answer>(route: string, query: object): Promise<Answer> => {
    const parameters = new URLSearchParams();
    for (const [name, value] of Object.entries(query)) {
      if (value === undefined) continue;
      const isTime = name === "at" || name === "since" || name === "until";
      const text = isTime ? new Date(timeFrom(value)).toISOString() : String(value);
      // Encoding would turn half a surrogate pair into U+FFFD, and so ask about another name.
      if (!text.isWellFormed())
        throw new ClientError("invalid_input", `${name} is not valid Unicode`);
      parameters.set(name, text);
    }
    return (await request("GET", `/v1/audit/${route}?${parameters}`)) as Answer;
  };
  return {
    explain: (id, query) => get("explain", { ...query, id }),
    balance: (account, query) => get<PastBalance>("balance", { ...query, account }),
    statement: (account, query) => get("statement", { ...query, account }),
    balances: (query) => get("balances", { ...query }),
    reservations: (query) => get("reservations", { ...query }),
  };
}

function overStores({ stores, environment, hasLog, onClose }: DirectConnection): () => Source {
  let audit: Audit | undefined;
  let isClosed = false;
  onClose(async () => {
    isClosed = true;
    await audit?.close();
  });
  return () => {
    if (isClosed) throw new ClientError("closed", "the client has been closed");
    if (!hasLog) {
      badOption("this call reads the log; give connect a log, or use a gateway that has one");
    }
    audit ??= openAudit(stores, environment, {
      gentle: true,
      layout: () => stores.existingLayout(),
    });
    return audit;
  };
}

export function auditMethods(connection: Connection, options: AuditOptions): AuditMethods {
  const source =
    connection.kind === "gateway" ? () => overGateway(connection) : overStores(connection);
  const call = async <Answer>(ask: (source: Source) => Promise<Answer>): Promise<Answer> => {
    try {
      return await ask(source());
    } catch (error) {
      throw error instanceof NotFound
        ? new ClientError("not_found", error.message)
        : clientErrorOf(error);
    }
  };
  // A mistyped `atVersion` must not give the present balance in silence.
  const checked = <Query extends AuditOptions>(query: Query | undefined, names: string[]) => {
    const known = ["ledger", ...names];
    const unknown = Object.keys(query ?? {}).find((name) => !known.includes(name));
    if (unknown === undefined) return { ...query, ledger: query?.ledger ?? options.ledger };
    throw new InvalidEvent("unknown_field", unknown, `unknown option; ${suggest(unknown, known)}`);
  };
  return {
    explain: (id, query) => call((audit) => audit.explain(id, checked(query, ["sequence"]))),
    statement: (account, query) =>
      call((audit) => audit.statement(account, checked(query, STATEMENT_OPTIONS))),
    balances: (query) => call((audit) => audit.balances(checked(query, BALANCES_OPTIONS))),
    reservations: (query) =>
      call((audit) => audit.reservations(checked(query, RESERVATIONS_OPTIONS))),
    async *reconcile(balances, query) {
      let theirs: SortedBalances | undefined;
      try {
        const asked = checked(query, RECONCILE_OPTIONS);
        if (!(Symbol.iterator in Object(balances) || Symbol.asyncIterator in Object(balances)))
          badField("balances", "must be a list, or any iterable, of { account, balance }");
        theirs = new SortedBalances();
        for await (const entry of balances) {
          const first = theirs.add({ ...theirBalance(entry, theirs.count), line: 0 });
          if (first) refuseRepeat(first.account);
          if (theirs.count % MAX_LIMIT === 0) await systemClock.breathe();
        }
        const ours = allPages<BalancePage>(async (paging) => {
          await systemClock.breathe();
          return call((audit) => audit.balances({ ...asked, ...paging }));
        });
        yield* differences(ours, theirs.startingWith(prefixIn(asked)));
      } catch (error) {
        throw clientErrorOf(error);
      } finally {
        theirs?.close();
      }
    },
    async balanceAt(account, query) {
      const { settled, reserved, available } = await call((audit) =>
        audit.balance(account, checked(query, ["atVersion", "at"])),
      );
      return { settled: BigInt(settled), reserved: BigInt(reserved), available: BigInt(available) };
    },
  };
}
