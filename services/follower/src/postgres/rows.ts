import { isName, minorUnits } from "@earmark/protocol";
import type { Pgoutput } from "pg-logical-replication";
import type { Draft } from "../draft.js";
import { BrokenFeed } from "../feed.js";
import type { Table, Tables } from "./tables.js";

/** Undefined where the log leaves a value out. */
type Cell = string | null | undefined;
type Row = readonly [key: Cell, amount?: Cell];

export function amountOf({ amounts, scale }: Tables, [key, text]: Row): bigint {
  const amount = text ? minorUnits(text, scale) : 0n;
  if (amount !== null) return amount;
  throw new BrokenFeed(
    `${amounts.quoted} has the amount ${text?.slice(0, 100)} for ${JSON.stringify(key)}, which is not a number with at most ${scale} decimals (see --source-scale)`,
  );
}

/** Adds a message of the source's log to its transaction's draft. A key that no account can have is passed over. */
export function takeMessage(tables: Tables, draft: Draft, message: Pgoutput.Message): void {
  const { amounts, paid } = tables;
  switch (message.tag) {
    case "relation":
      // Text, as in the opening load.
      for (const column of message.columns) column.parser = String;
      for (const table of [amounts, paid]) if (isOf(table, message)) checkColumns(table, message);
      return;
    case "truncate":
      if (message.relations.some((relation) => isOf(amounts, relation))) draft.clear();
      return;
    case "insert":
    case "update":
    case "delete": {
      const after = message.tag === "delete" ? null : message.new;
      if (message.tag === "insert" && isOf(paid, message.relation)) {
        const [id] = rowOf(paid, message.new);
        if (isName(id)) draft.cover(id);
      }
      if (!isOf(amounts, message.relation)) return;
      const before =
        message.tag === "insert" ? null : rowOf(amounts, message.old ?? message.key ?? {});
      const take = tables.isPostings ? takePosting : takeBalance;
      return take(tables, draft, before, after && rowOf(amounts, after));
    }
  }
}

/** The log has the old key only if that changed or is stored apart, and no new value that is stored apart and unchanged. */
function takeBalance(tables: Tables, draft: Draft, before: Row | null, after: Row | null): void {
  const old = before?.[0];
  const key = after?.[0] === undefined && after ? old : after?.[0];
  if (after ? key === undefined || after[1] === undefined : old === undefined) throw hidden(tables);
  if (old !== key && isName(old)) draft.set(old, 0n);
  if (after && isName(key)) draft.set(key, amountOf(tables, [key, after[1]]));
}

function takePosting(tables: Tables, draft: Draft, before: Row | null, after: Row | null): void {
  // A partition with less of an identity than its parent gives nulls for what it leaves out.
  if (before?.includes(undefined) || (tables.amounts.isPartitioned && before?.includes(null)))
    throw hidden(tables);
  if (before && isName(before[0])) draft.add(before[0], -amountOf(tables, before));
  if (after && isName(after[0])) draft.add(after[0], amountOf(tables, after));
}

function hidden({ amounts }: Tables): BrokenFeed {
  return new BrokenFeed(
    `the source's log does not show all of a row of ${amounts.quoted} that changed (it and its partitions need REPLICA IDENTITY FULL)`,
  );
}

function isOf(table: Table | null, { relationOid }: Pgoutput.MessageRelation): table is Table {
  return relationOid >>> 0 === table?.oid;
}

function rowOf({ columns: [key, amount] }: Table, values: Record<string, Cell>): Row {
  return amount ? [values[key.name], values[amount.name]] : [values[key.name]];
}

function checkColumns({ columns, quoted }: Table, relation: Pgoutput.MessageRelation): void {
  for (const column of columns) {
    const found = relation.columns.find(({ name }) => name === column?.name);
    if (column && `${Number(found?.typeOid) >>> 0} ${found?.typeMod}` !== column.type)
      throw new BrokenFeed(`the column ${column.quoted} of ${quoted} was changed`);
  }
}
