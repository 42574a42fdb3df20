import { OUTCOMES, REASONS } from "@earmark/core";
import { sound } from "../index/file.js";
import type { LedgerRows } from "../index/ledger-rows.js";
import { reasonKind } from "../index/list-writer.js";
import { LAST_PLACE, LINE_ROLE } from "../index/schema.js";
import {
  boundsIn,
  choiceIn,
  type DecisionsQuery,
  limitIn,
  MOST_SCANNED,
  nameIn,
  wholeIn,
} from "../queries.js";
import type { DecisionList, DecisionView } from "../views.js";
import { decisionView } from "./format.js";
import type { Page } from "./lists.js";
import { spansOfTime } from "./moments.js";

/** Gives the last place at or below this one that passes some filter, or 0. */
type Seek = (place: number) => number;

const LAST_OF_KINDS = `SELECT max((SELECT max(place) FROM reasons
  WHERE kind = value AND ledger = ? AND place <= ?)) FROM json_each(?)`;

/** Checks a query now, and reads its page once the index is at hand. */
export function recentDecisions(query: DecisionsQuery): (ledger: LedgerRows) => Page<DecisionList> {
  const account = query.account === undefined ? undefined : nameIn("account", query.account);
  const outcome = choiceIn("outcome", query.outcome, OUTCOMES);
  const reason = choiceIn("reason", query.reason, REASONS);
  const { since, until } = boundsIn({ since: query.since, until: query.until });
  const [before = LAST_PLACE, limit] = [wholeIn("before", query.before, 1), limitIn(query)];
  const isApproval = outcome === "SufficientBalance";
  const kinds = (outcome ? [outcome] : OUTCOMES).flatMap((each) =>
    (reason ? [reason] : REASONS).map((why) => reasonKind(each, why)),
  );
  const roles = isApproval ? [LINE_ROLE.approval] : [LINE_ROLE.approval, LINE_ROLE.refusal];

  return (ledger) => {
    const { file, number, totals } = ledger;
    const seeks: Seek[] = [];
    if (account !== undefined) seeks.push((at) => ledger.lineAt(account, at, roles).place);
    if (reason || (outcome && !isApproval))
      seeks.push((at) => file.value(LAST_OF_KINDS, number, at, JSON.stringify(kinds)) ?? 0);
    if (seeks.length === 0)
      seeks.push((at) => (at >= totals.place ? totals : ledger.row(at + 1)).lastDecision);
    if (since !== undefined || until !== undefined) {
      const spans = spansOfTime(ledger, since, until);
      seeks.push((at) => Math.min(at, spans.find(([first]) => first <= at)?.[1] ?? 0));
    }

    // Each filter leaps over what it does not pass, until all agree on a place.
    const found: { place: number; view: DecisionView }[] = [];
    let place = before - 1;
    for (let leaps = 0; place > 0 && found.length <= limit && leaps < MOST_SCANNED; leaps++) {
      const [first, ...others] = seeks;
      const candidate = sound(first)(place);
      place = others.reduce((at, seek) => at && seek(at), candidate);
      if (place === 0 || place < candidate) continue;
      const { fact } = ledger.fact(place, "Decision");
      if (fact.outcome === (outcome ?? fact.outcome))
        found.push({ place, view: decisionView(fact) });
      place--;
    }
    const isFull = found.length > limit;
    return {
      decisions: found.slice(0, limit).map(({ view }) => view),
      next: isFull ? sound(found[limit - 1]).place : place > 0 ? place + 1 : null,
    };
  };
}
