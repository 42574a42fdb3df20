import { misconfigured } from "@earmark/runtime";

/** As the flags have them. Exactly one of the first two is given. */
export interface TableOptions {
  readonly balances?: string | undefined;
  readonly postings?: string | undefined;
  readonly paid?: string | undefined;
  /** The decimals that make an amount whole. By default, the column's own scale. */
  readonly sourceScale?: number | undefined;
}

export function checkOneTable({ balances, postings }: TableOptions): void {
  if ((balances === undefined) === (postings === undefined))
    misconfigured("a source needs either --balances or --postings");
}
