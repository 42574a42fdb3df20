import { cursorIn, cursorText, type Selection } from "../lookups/balances.js";
import { refuse } from "../queries.js";
import type { BalanceDifference, BalancePage, DifferencePage } from "../views.js";
import {
  compareNames,
  differences,
  refuseRepeat,
  type TheirBalance,
  theirBalance,
} from "./compare.js";

export function sortedFrom(entries: readonly unknown[]): TheirBalance[] {
  const sorted = entries.map(theirBalance).sort((a, b) => compareNames(a.account, b.account));
  const twice = sorted.find(({ account }, at) => account === sorted[at - 1]?.account);
  return twice ? refuseRepeat(twice.account) : sorted;
}

/** For a caller that sends its books in slices: `through` is the last name that this slice speaks for. */
export async function differencePage(
  { balances, next, ...moment }: BalancePage,
  theirs: readonly TheirBalance[],
  { prefix, after, place, through }: Selection & { place: number; through: string | null },
): Promise<DifferencePage> {
  if (after && through !== null && compareNames(through, after.account) <= 0)
    refuse("through: the page before has compared that far already");
  const ends = [cursorIn(next ?? undefined)?.account, through].filter((name) => name != null);
  const [last = null] = ends.sort(compareNames);
  const isWithin = ({ account }: { account: string }): boolean =>
    account.startsWith(prefix) &&
    (!after || compareNames(account, after.account) > 0) &&
    (last === null || compareNames(account, last) <= 0);
  const ours = { ...moment, next, balances: balances.filter(isWithin) };
  const found: BalanceDifference[] = [];
  for await (const each of differences([ours], theirs.filter(isWithin))) found.push(each);
  const cursor = last === null ? null : cursorText({ place, account: last });
  return { ...moment, differences: found, through: last, next: cursor };
}
