import type { ComponentChildren } from "preact";
import { useContext } from "preact/hooks";
import { changed, type Route } from "../route.js";
import { type Answers, useAudit } from "../use-audit.js";
import { Download, type Filter, Filters, queryOf } from "./filters.js";
import { Icon, type IconName } from "./icon.js";
import { Card, Empty, Loaded, Pager } from "./layout.js";
import { DecimalsContext } from "./text.js";

const PAGE_ROWS = 100;

type SheetName = {
  [Name in keyof Answers]: Answers[Name] extends Record<Name, readonly unknown[]> ? Name : never;
}[keyof Answers];
type Item<Name extends SheetName> =
  Answers[Name] extends Record<Name, readonly (infer Each)[]> ? Each : never;

export interface Column<Row> {
  readonly label: string;
  /** The gateway's name for its order, and the direction that comes first. */
  readonly sort?: readonly [key: string, order: "asc" | "desc"];
  readonly class?: string;
  cell(row: Row): ComponentChildren;
}

interface Props<Name extends SheetName> {
  readonly name: Name;
  readonly title: string;
  readonly route: Route;
  /** Null for a list of all ledgers. */
  readonly ledger: string | null;
  /** The first that can sort does, until another is chosen. */
  readonly columns: readonly Column<Item<Name>>[];
  readonly usualSort?: string;
  readonly filters: readonly Filter[];
  readonly icon: IconName;
  readonly ifEmpty: string;
}

/** A list with pages, sorting, filters and a download. All that is chosen is in the address. */
export function Sheet<Name extends SheetName>(props: Props<Name>) {
  const { name, route, ledger, columns, filters } = props;
  const sorts = columns.flatMap(({ sort }) => (sort ? [sort] : []));
  const asked = route.query.get("sort") ?? props.usualSort;
  const [sort, usualOrder] = sorts.find(([key]) => key === asked) ?? sorts[0] ?? [];
  const order = usualOrder && (route.query.get("order") ?? usualOrder);
  const filtered = queryOf(route, filters);
  // A list with one order has no name for it.
  const query = { ledger, ...filtered, sort: sorts.length > 1 ? sort : null, order };
  const after = route.query.get("after");
  const list = useAudit(name, { ...query, after, limit: PAGE_ROWS });
  const rows: readonly Item<Name>[] = list.value ? Object(list.value)[name] : [];
  const decimals = useContext(DecimalsContext);
  const isNarrowed = after !== null || Object.values(filtered).some(Boolean);

  const header = ({ label, sort: own, class: kind }: Column<Item<Name>>) => {
    if (!own) return <th class={kind}>{label}</th>;
    const isChosen = own[0] === sort;
    const next = isChosen ? (order === "asc" ? "desc" : "asc") : own[1];
    const direction = order === "asc" ? "ascending" : "descending";
    return (
      <th class={kind} aria-sort={isChosen ? direction : "none"}>
        <a href={changed(route, { sort: own[0], order: next })}>
          {label}
          <Icon name={isChosen ? direction : "unsorted"} />
        </a>
      </th>
    );
  };
  return (
    <Card title={props.title} aside={<Download name={name} query={{ ...query, decimals }} />}>
      <Filters route={route} filters={filters} />
      {/* It stays while the next order loads, and so does the focus. */}
      <table class={`sheet ${name}`} hidden={list.value !== null && rows.length === 0}>
        <thead>
          <tr>{columns.map(header)}</tr>
        </thead>
        <tbody>
          {rows.map((row, index) => (
            <tr key={index}>
              {columns.map(({ label, cell, class: kind }) => (
                <td key={label} class={kind} data-label={label}>
                  {cell(row)}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
      <Loaded resource={list}>
        {(answer) => {
          const next: string | number | null = Object(answer).next;
          return (
            <>
              {rows.length === 0 && (
                <Empty icon={props.icon} title={emptyText(next, isNarrowed, props.ifEmpty)} />
              )}
              <Pager
                first={after === null ? null : changed(route, {})}
                next={next === null ? null : changed(route, { after: next })}
              />
            </>
          );
        }}
      </Loaded>
    </Card>
  );
}

/** A search that was cut short must not pass for one that found nothing. */
export function emptyText(next: unknown, isNarrowed: boolean, ifEmpty: string): string {
  if (next !== null) return "None so far; the next page searches on";
  return isNarrowed ? "Nothing matches" : ifEmpty;
}
