import { isName } from "@earmark/protocol";
import type { Draft } from "../draft.js";
import { BrokenFeed } from "../feed.js";
import { type Amounts, type Cell, cellOf, nameOf } from "./cells.js";
import { type Envelope, type Fields, fieldsOf, isFields } from "./envelope.js";
import { countOf, isOfDebezium } from "./marks.js";
import { type Place, placeOfChange, transactionOf } from "./places.js";
import { isNamed, type Table } from "./tables.js";

/** An event about a row of one of our tables. */
export interface Change {
  readonly table: Table;
  readonly envelope: Envelope;
  /** The record's, which Debezium makes of the primary key. */
  readonly key: string | null;
  /** When Debezium made it, by its own clock. */
  readonly madeAt: number;
  /** `order` counts the table's events from 1. Null in a snapshot. */
  readonly transaction: { readonly id: string; readonly order: number } | null;
  readonly place: Place | null;
}

/** What a change does to the ledger. */
export type Effect =
  | readonly ["set" | "add", account: string, amount: bigint]
  | readonly ["cover", id: string]
  | readonly ["clear"];

export type Target = Pick<Draft, Effect[0]>;

export function applyTo(target: Target, effect: Effect): void {
  if (effect[0] === "clear") target.clear();
  else if (effect[0] === "cover") target.cover(effect[1]);
  else target[effect[0]](effect[1], effect[2]);
}

/** In place of a long value that PostgreSQL's log leaves out, since it has not changed. */
const UNCHANGED = "__debezium_unavailable_value";

/** Null for what is not about our tables, or is of an incremental snapshot, which shows nothing new. */
export function changeOf(
  envelope: Envelope,
  key: string | null,
  tables: readonly Table[],
): Change | null {
  const { payload } = envelope;
  const source = fieldsOf(payload.source);
  if (!isOfDebezium(payload))
    throw new BrokenFeed(
      "it is no change event of Debezium's; take any transformation that unwraps them off the connector",
    );
  const fullName = [source.db, source.schema, source.table].filter(Boolean).join(".");
  const table = tables.find((each) => isNamed(each, fullName));
  if (!table || !("op" in payload) || source.snapshot === "incremental") return null;
  const madeAt = countOf(payload.ts_ms);
  const place = placeOfChange(source);
  if (payload.op === "r") return { table, envelope, key, madeAt, transaction: null, place };
  const { id, data_collection_order: order } = fieldsOf(payload.transaction);
  if (typeof id !== "string")
    throw new BrokenFeed(
      payload.op === "t"
        ? `it says that ${table.name} was truncated, but not between which transactions`
        : "it is of no transaction; set provide.transaction.metadata=true on the connector",
    );
  const transaction = { id: transactionOf(id).id, order: countOf(order) };
  return { table, envelope, key, madeAt, transaction, place };
}

/** A key that no account can have is passed over. */
export function effectsOf(change: Change, amounts: Amounts): Effect[] {
  const { table, envelope } = change;
  const { op, before, after } = envelope.payload;
  if (op === "t") return table.amounts ? [["clear"]] : [];
  const isNew = op === "c" || op === "r";
  if (op === "d" ? after : !(isNew || op === "u") || !isFields(after))
    throw new BrokenFeed(`its op, ${JSON.stringify(op)}, is unknown or does not suit its rows`);
  const rowSchema = envelope.schema?.fields?.find(({ field }) => field === "after");
  const cell = (row: unknown, column: string): Cell => cellOf(fieldsOf(row), rowSchema, column);
  const effects: Effect[] = [];

  const id = isNew && table.paid !== null ? nameOf(cell(after, table.paid)) : null;
  if (isName(id)) effects.push(["cover", id]);
  if (!table.amounts) return effects;

  const { account, amount, isPostings } = table.amounts;
  const isKeyed = (): boolean => Object.hasOwn(keyOf(change), account);
  const hasBefore = !isNew && isFields(before);
  const old = hasBefore ? nameOf(cell(before, account)) : null;
  const oldAmount = hasBefore && isPostings ? amounts.of(cell(before, amount)) : 0n;
  const given = after ? nameOf(cell(after, account)) : null;
  const name = given === UNCHANGED ? old : given;

  // For the columns that its log leaves out of a deleted row, PostgreSQL's connector makes up blanks.
  const isBlank =
    op === "d" &&
    fieldsOf(envelope.payload.source).connector === "postgresql" &&
    (isPostings ? oldAmount === 0n : (!old || old === "0") && !isKeyed());
  const isMissing = !isNew && !hasBefore && (op === "d" || isPostings || !isKeyed());
  if (isBlank || isMissing || (given === UNCHANGED && !hasBefore))
    throw new BrokenFeed(
      `it does not show what a row of ${table.name} held before; have the source log whole rows (in PostgreSQL, REPLICA IDENTITY FULL)`,
    );

  if (isName(old) && isPostings) effects.push(["add", old, -oldAmount]);
  else if (isName(old) && old !== name) effects.push(["set", old, 0n]);
  if (after && isName(name))
    effects.push([isPostings ? "add" : "set", name, amounts.of(cell(after, amount))]);
  return effects;
}

function keyOf({ key }: Change): Fields {
  try {
    const fields = fieldsOf(JSON.parse(key ?? "null"));
    return "schema" in fields && isFields(fields.payload) ? fields.payload : fields;
  } catch {
    return {};
  }
}
