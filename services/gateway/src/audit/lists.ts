import type * as views from "@earmark/audit";
import { type Audit, LISTS, type ListItems, type ListName, PAYOUT_STATES } from "@earmark/audit";
import {
  amount,
  boolean,
  described,
  integer,
  listOf,
  nullable,
  oneOf,
  shape,
  type Typed,
  text,
  time,
} from "../routes/typed.js";
import { behind, next, reservation } from "./answers.js";
import type { Parameter } from "./parameters.js";
import type { Route } from "./route.js";
import { accountAmount, amounts, components, sentBy } from "./shapes.js";

const account = components.shape<ListItems["accounts"]>("AccountAmounts", {
  account: text,
  ...amounts,
});

const payout = components.shape<views.PayoutView>("PayoutView", {
  id: text,
  state: oneOf(...PAYOUT_STATES),
  amounts: listOf(accountAmount),
  destination: text,
  sender: nullable(text),
  bundle: described("The key of the bundle that it is in, or ended in.", nullable(text)),
  since: time,
  changedAt: time,
  text: described("Its latest step, in words.", text),
});

const bundle = components.shape<views.BundleView>("BundleView", {
  key: text,
  number: integer,
  state: described("See docs/payouts.md.", text),
  version: integer,
  payouts: integer,
  since: time,
  changedAt: time,
  message: nullable(text),
  resolved: described("An operator's word on it waits for the dispatcher.", boolean),
});

const parked = components.shape<views.ParkedView>("ParkedView", {
  id: nullable(text),
  version: integer,
  previous: described("The version that it waits for.", integer),
  since: time,
  sentBy,
});

const cap = shape<views.CapView>({
  amount: nullable(amount),
  count: nullable(integer),
  windowMs: nullable(integer),
});

const limited = components.shape<views.LimitedView>("LimitedView", {
  account: described("Null for the ledger's defaults.", nullable(text)),
  overdraft: nullable(amount),
  frozen: nullable(boolean),
  caps: nullable(listOf(cap)),
  id: described("The limit that changed these terms last.", text),
  changedAt: time,
  spendable: nullable(amount),
});

type Listed<Item> = readonly [summary: string, item: Typed<Item>, ...filters: Parameter[]];

const ROUTES: { [Name in ListName]: Listed<ListItems[Name]> } = {
  accounts: ["The accounts as they stand now, in any order", account, "prefix", "only"],
  holds: ["The live and committed holds", reservation, "account", "state"],
  payouts: ["The payouts, and where each is on its way", payout, "prefix", "state", "bundle"],
  bundles: ["The dispatcher's bundles", bundle, "state"],
  parked: ["The settlements that wait behind a gap", parked, "fromVersion", "toVersion"],
  limits: ["The defaults, and the accounts with terms of their own", limited, "prefix", "only"],
};

export function listRoutes(audit: Audit): Record<string, Route> {
  const routeOf = (name: ListName): Route => {
    const [summary, item, ...filters] = ROUTES[name];
    const fields = { [name]: listOf(item as Typed<unknown>), next: next(text), behind };
    return {
      summary,
      returns: shape<Record<string, never>>(fields as never),
      optional: ["ledger", ...filters, "sort", "order", "after", "limit"],
      choices: LISTS[name],
      answer: (query) => audit.sorted(name, query),
    };
  };
  return Object.fromEntries(
    (Object.keys(LISTS) as ListName[]).map((name) => [name, routeOf(name)]),
  );
}
