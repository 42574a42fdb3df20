import { suggest } from "@earmark/protocol";
import { misconfigured } from "@earmark/runtime";
import type { TableOptions } from "../options.js";
import type { Source } from "./source.js";

export interface Column {
  readonly name: string;
  readonly quoted: string;
  /** Its type's oid and modifier. */
  readonly type: string;
  /** In SQL, and through a domain. */
  readonly baseType: string;
  readonly isUnique: boolean;
}

export interface Table {
  readonly oid: number;
  readonly quoted: string;
  readonly isPartitioned: boolean;
  /** The account's or the withdrawal's id, and then the amount, if it has one. */
  readonly columns: readonly [Column, Column?];
}

export interface Tables {
  readonly amounts: Table;
  readonly isPostings: boolean;
  readonly scale: number;
  readonly paid: Table | null;
}

/** What a query names to get the rows that replication gives. */
export const rowsOf = ({ quoted, isPartitioned }: Table): string =>
  isPartitioned ? quoted : `ONLY ${quoted}`;

/** It changes if rows may have changed with no word of it in the source's log. */
export function shapeOf({ amounts, paid }: Tables): string {
  return [amounts, paid]
    .map((table) => `${table?.oid} ${table?.columns.map((each) => each?.type)}`)
    .join();
}

/** Finds the tables and their columns, or says what to change. */
export async function findTables(source: Source, options: TableOptions): Promise<Tables> {
  const { balances, postings, paid, sourceScale } = options;
  const isPostings = postings !== undefined;
  const flag = isPostings ? "--postings" : "--balances";
  const amounts = await findTable(source, flag, postings ?? balances ?? "", "table:key:column");
  const [key, amount = key] = amounts.columns;
  const type = /^(?:smallint|integer|bigint|numeric(?:\(\d+,(-?\d+)\))?)$/.exec(amount.baseType);
  if (!type)
    misconfigured(
      `${flag}: ${amount.quoted} is of type ${amount.baseType}, but an amount must be exact: an integer type, or numeric`,
    );
  if (!isPostings && !key.isUnique) {
    misconfigured(
      `${flag}: nothing keeps two rows from having one ${key.quoted}; run "CREATE UNIQUE INDEX ON ${amounts.quoted} (${key.quoted})", or use --postings if an account's rows add up`,
    );
  }
  return {
    amounts,
    isPostings,
    scale: sourceScale ?? Math.max(0, Number(type[1] ?? 0)),
    paid: paid === undefined ? null : await findTable(source, "--paid", paid, "table:column"),
  };
}

/** The log must show what a changed row held. And with no identity at all, a publication would fail the application's updates. */
export async function checkIdentity(
  source: Source,
  { amounts, isPostings }: Tables,
): Promise<void> {
  const needed = amounts.columns.slice(0, isPostings ? 2 : 1).map((column) => column?.name);
  const lacking = await source.query<"name">(
    `SELECT c.oid::regclass AS name FROM pg_class c
     WHERE (c.oid = $1 OR c.oid IN (SELECT relid FROM pg_partition_tree($1::oid))) AND relreplident <> 'f'
       AND NOT EXISTS (
         SELECT FROM pg_index i
         WHERE indrelid = c.oid AND indimmediate
           AND CASE relreplident WHEN 'd' THEN indisprimary WHEN 'i' THEN indisreplident END
           AND $2::name[] <@ ARRAY(
             SELECT attname FROM pg_attribute
             WHERE attrelid = c.oid AND attnum = ANY ((indkey::int2[])[0:indnkeyatts - 1])))`,
    [amounts.oid, needed],
  );
  if (lacking.length === 0) return;
  const cure = lacking.map(({ name }) => `ALTER TABLE ${name} REPLICA IDENTITY FULL`).join("; ");
  misconfigured(
    `the source's log would not show the ${needed.join(" and ")} of a row that is deleted or changed; run "${cure}"`,
  );
}

async function findTable(
  source: Source,
  flag: string,
  given: string,
  form: string,
): Promise<Table> {
  const [name, ...wanted] = given.match(/(?:"[^"]*"|[^":])+/g) ?? [];
  if (wanted.length !== form.split(":").length - 1 || [name, ...wanted].join(":") !== given)
    misconfigured(
      `${flag} takes ${form}, with names quoted as in SQL, and not ${JSON.stringify(given)}`,
    );
  const [table] = await source.query<"oid" | "quoted" | "kind">(
    `SELECT c.oid, format('%I.%I', nspname, relname) AS quoted, relkind::text || relpersistence::text AS kind
     FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace WHERE c.oid = to_regclass($1)`,
    [name],
    "the role needs USAGE on the table's schema",
  );
  if (!table?.quoted)
    misconfigured(
      `${flag}: the source has no table ${name}; give its schema, and put a name that has capitals in double quotes`,
    );
  const { quoted, kind } = table;
  if (kind !== "rp" && kind !== "pp")
    misconfigured(
      `${flag}: the changes of ${quoted} are not in the source's log; name a table, not a view or an unlogged table`,
    );
  const columns: Column[] = [];
  for (const each of wanted) columns.push(await findColumn(source, flag, table.oid, quoted, each));
  const [first, second] = columns as [Column, Column?];
  return {
    oid: Number(table.oid),
    quoted,
    isPartitioned: kind === "pp",
    columns: second ? [first, second] : [first],
  };
}

async function findColumn(
  source: Source,
  flag: string,
  oid: string | null,
  table: string,
  name: string,
): Promise<Column> {
  const all = await source.query<keyof Column | "isIt" | "isGenerated" | "isReadable" | "role">(
    `SELECT attname AS name, quote_ident(attname) AS quoted, atttypid || ' ' || atttypmod AS type,
       CASE typbasetype WHEN 0 THEN format_type(atttypid, atttypmod) ELSE format_type(typbasetype, typtypmod) END AS "baseType",
       EXISTS (
         SELECT FROM pg_index WHERE indrelid = attrelid AND indisunique AND indimmediate AND indisvalid
           AND indpred IS NULL AND indnkeyatts = 1 AND indkey[0] = attnum) AS "isUnique",
       ARRAY[attname::text] = parse_ident($2) AS "isIt", attgenerated <> '' AS "isGenerated",
       has_column_privilege(attrelid, attnum, 'SELECT') AS "isReadable", quote_ident(current_user) AS role
     FROM pg_attribute JOIN pg_type t ON t.oid = atttypid WHERE attrelid = $1 AND attnum > 0 AND NOT attisdropped`,
    [oid, name],
  );
  const found = all.find(({ isIt }) => isIt === "t");
  if (!found) {
    const known = all.map(({ quoted }) => String(quoted));
    misconfigured(`${flag}: ${table} has no column ${name}; ${suggest(name, known)}`);
  }
  if (found.isGenerated === "t")
    misconfigured(
      `${flag}: ${name} is a generated column, which the source's log leaves out; name a plain one`,
    );
  if (found.isReadable !== "t")
    misconfigured(
      `${flag}: the role may not read ${name}; run "GRANT SELECT ON ${table} TO ${found.role}"`,
    );
  return { ...(found as Record<keyof Column, string>), isUnique: found.isUnique === "t" };
}
