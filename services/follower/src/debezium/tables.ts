import { misconfigured } from "@earmark/runtime";
import { checkOneTable, type TableOptions } from "../options.js";

export interface DebeziumTableOptions extends TableOptions {
  /** The connector's `topic.prefix`. */
  readonly connector: string;
  /** Instead of one for each table, under Debezium's own names. */
  readonly topics?: readonly string[] | undefined;
  readonly transactionTopic?: string | undefined;
  /** The connector's `decimal.handling.mode`, which events without a schema do not show. */
  readonly decimalMode?: "precise" | "string" | undefined;
}

export interface Table {
  readonly name: string;
  /** Those that may have its events. */
  readonly topics: readonly string[];
  readonly amounts: { account: string; amount: string; isPostings: boolean } | null;
  /** The column of withdrawals' ids. */
  readonly paid: string | null;
}

export interface Tables {
  /** One or two. */
  readonly all: readonly Table[];
  readonly transactionTopic: string;
  readonly decimalMode: DebeziumTableOptions["decimalMode"];
}

/** Debezium's full name for a table may begin with its database's. */
export const isNamed = ({ name }: Table, fullName: string): boolean =>
  `.${fullName}`.endsWith(`.${name}`);

export function tablesOf(options: DebeziumTableOptions): Tables {
  const { connector, balances, postings, decimalMode } = options;
  checkOneTable(options);
  if (decimalMode === "precise" && options.sourceScale !== undefined)
    misconfigured(
      "--decimal-mode precise takes an amount at its column's own scale, and so does not go with --source-scale",
    );
  const topic = (name: string): string => `${connector}.${name}`.replace(/[^\w.-]/g, "_");
  const table = (name: string, amounts: Table["amounts"], paid: string | null): Table => ({
    name,
    topics: options.topics ?? [topic(name)],
    amounts,
    paid,
  });
  const isPostings = postings !== undefined;
  const [name = "", account = "", amount = ""] = isPostings
    ? partsOf("--postings", postings, "KEY:COLUMN")
    : partsOf("--balances", balances ?? "", "KEY:COLUMN");
  const [paidName, paid = null] =
    options.paid === undefined ? [] : partsOf("--paid", options.paid, "COLUMN");
  const all = [table(name, { account, amount, isPostings }, paidName === name ? paid : null)];
  if (paidName !== undefined && paidName !== name) all.push(table(paidName, null, paid));
  const transactionTopic = options.transactionTopic ?? topic("transaction");
  for (const each of [transactionTopic, ...all.flatMap(({ topics }) => topics)])
    if (!/^[\w.-]{1,249}$/.test(each)) misconfigured(`${JSON.stringify(each)} is no topic's name`);
  return { all, transactionTopic, decimalMode };
}

function partsOf(flag: string, text: string, columns: string): string[] {
  const parts = text.split(":");
  const isWhole = parts.length === columns.split(":").length + 1 && parts.every(Boolean);
  if (isWhole && /.\../.test(parts[0] ?? "")) return parts;
  return misconfigured(
    `${flag} takes SCHEMA.TABLE:${columns}, spelt as in Debezium's events, and not ${JSON.stringify(text)}`,
  );
}
