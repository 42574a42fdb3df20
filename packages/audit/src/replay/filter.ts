import {
  countedVersion,
  type Decision,
  NO_VERSION,
  present,
  sumByAccount,
  type Withdrawal,
} from "@earmark/core";
import type { Output } from "@earmark/protocol";
import { pairOutputs } from "@earmark/scheduler-journal";
import { type Bounds, boundsIn, nameIn, type Period } from "../queries.js";

/** A withdrawal without a version counts at the version that was settled when it was decided. */
export interface ReplayFilter extends Period {
  readonly ledger?: string | undefined;
  readonly account?: string | undefined;
}

/** The last word on one request. It has no decision if it was rejected, or waits. */
export interface Answer {
  readonly request: Withdrawal;
  readonly decision: Decision | null;
  /** It was taken for a repeat, so it has no answer of its own. */
  readonly isRepeat: boolean;
  /** It has a decision that passes the filter. */
  readonly isPicked: boolean;
}

/** Follows one partition's requests to their answers. It must be shown all outputs, in order. */
export class Picker {
  private readonly bounds: Bounds;
  private readonly waiting = new Map<string, Withdrawal>();
  private readonly settledVersions = new Map<string, number | null>();

  constructor(private readonly filter: ReplayFilter) {
    this.bounds = boundsIn(filter);
    if (filter.ledger !== undefined) nameIn("ledger", filter.ledger);
    if (filter.account !== undefined) nameIn("account", filter.account);
  }

  *answersIn(requests: readonly Withdrawal[], outputs: readonly Output[]): Generator<Answer> {
    for (const { output, request } of pairOutputs(requests, outputs)) {
      if (output.type === "SettlementRecorded") {
        this.settledVersions.set(output.ledger, output.settledVersion);
      } else if (output.type === "Decision") {
        yield this.decided(request ?? this.endWait(output), output);
      } else if (request && output.type === "WithdrawalWaiting" && !output.repeat) {
        this.waiting.set(keyOf(request), request);
      } else if (request) yield undecided(request, output.type === "WithdrawalWaiting");
    }
  }

  stillWaiting(): Answer[] {
    return [...this.waiting.values()].map((request) => undecided(request, false));
  }

  private endWait(decision: Decision): Withdrawal {
    const request = present(this.waiting.get(keyOf(decision)));
    this.waiting.delete(keyOf(decision));
    return request;
  }

  private decided(request: Withdrawal, decision: Decision): Answer {
    const { ledger, decidedAt } = decision;
    const { account } = this.filter;
    const { fromVersion, toVersion, since, until } = this.bounds;
    const counted = countedVersion(decision, this.settledVersions.get(ledger) ?? NO_VERSION);
    const isPicked =
      ledger === (this.filter.ledger ?? ledger) &&
      (account === undefined ||
        sumByAccount(request.reservations).some((each) => each.account === account)) &&
      counted >= (fromVersion ?? counted) &&
      counted <= (toVersion ?? counted) &&
      decidedAt >= (since ?? decidedAt) &&
      decidedAt <= (until ?? decidedAt);
    return { request, decision, isRepeat: decision.original !== null, isPicked };
  }
}

function undecided(request: Withdrawal, isRepeat: boolean): Answer {
  return { request, decision: null, isRepeat, isPicked: false };
}

function keyOf({ ledger, id }: Decision | Withdrawal): string {
  return `${ledger.length}:${ledger}${id}`;
}
