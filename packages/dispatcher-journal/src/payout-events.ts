import type {
  BundleChanged,
  BundleState,
  DispatchFact,
  PayoutChanged,
} from "@earmark/dispatcher-core";
import type { Commit } from "@earmark/journal";
import type { JsonObject } from "@earmark/protocol";
import { payoutStepsIn } from "./steps.js";

export type PayoutEventStage =
  | PayoutChanged["stage"]
  | "bundled"
  | "ready"
  | "requeued"
  | Exclude<BundleState, "preparing" | "queued">
  | "alarm";

/** One step on a payout's way. */
export interface PayoutEvent {
  readonly ledger: string;
  /** The withdrawal's. */
  readonly id: string;
  readonly at: number;
  readonly stage: PayoutEventStage;
  readonly details: JsonObject;
  /** Holds users' and the rail's text as it came. */
  readonly sentence: string;
}

type Told = Pick<PayoutEvent, "stage" | "details" | "sentence">;

/** What a commit of the dispatcher's journal did to each payout, in order. Needs no state. */
export function payoutEventsIn(commit: Pick<Commit, "payload">): PayoutEvent[] {
  return payoutStepsIn(commit.payload).flatMap(({ time, facts }) =>
    facts.flatMap((fact) => eventsOf(fact, time)),
  );
}

function eventsOf(fact: DispatchFact, at: number): PayoutEvent[] {
  const { ledger } = fact;
  if (fact.type === "PayoutChanged") return [{ ledger, id: fact.id, at, ...tellPayout(fact) }];
  if (fact.type !== "BundleChanged" && fact.type !== "PayoutAlarm") return [];
  const told: Told =
    fact.type === "BundleChanged"
      ? tellBundle(fact)
      : {
          stage: "alarm",
          details: { code: fact.code, bundle: fact.key, message: fact.message },
          sentence: `Alarm: ${fact.message}.`,
        };
  return fact.ids.map((id) => ({ ledger, id, at, ...told }));
}

const ENDINGS: Readonly<Record<string, string>> = {
  hold_released: "Its hold was released before it was sent.",
  hold_expired: "Its hold expired before it was sent.",
  hold_aborted: "Its hold was aborted before it was sent.",
};

function tellPayout({ stage, reason, message, debits }: PayoutChanged): Told {
  const cost = debits.map(({ account, amount }) => `${amount} from ${account}`).join(", ");
  const sentences: Record<PayoutChanged["stage"], string> = {
    backlog: "It waits for room in the pool.",
    queued: "It waits in the pool for an earlier nonce of its sender.",
    pending: "It is in the pool, ready for a bundle.",
    committed: "It passed the final check, so it goes with its bundle.",
    paid: `The rail paid it${message ? ` (${message})` : ""}, taking ${cost}.`,
    charged: `The rail did not pay it${message ? ` (${message})` : ""}, but took ${cost}.`,
    releasing: `It will not be paid: ${message}.`,
    released: ENDINGS[reason ?? ""] ?? "Its money is available again.",
    abandoned: "Someone else has committed or settled its hold, so the dispatcher leaves it alone.",
    unsure:
      "The log was restored from a backup, so it waits until it is known whether it was paid since.",
    cleared: "Nothing that a restore has lost stands in its way.",
    accounted: "A settlement or abort has told what became of it in the time that a restore lost.",
    resynced: "A resync's balances include its payment, so it is not debited a second time.",
  };
  const amounts = debits.map(({ account, amount }) => ({ account, amount: String(amount) }));
  return { stage, details: { reason, message, debits: amounts }, sentence: sentences[stage] };
}

function tellBundle({ key, number, version, state, anchor, message }: BundleChanged): Told {
  const name = `Bundle ${number}`;
  const why = message ? `: ${message}` : "";
  const sentences: Record<BundleState, string> = {
    preparing: `It is in bundle ${number}, whose holds are being committed.`,
    queued:
      version > 1 ? `${name} is queued again, as version ${version}${why}.` : `${name} is queued.`,
    submitted: `${name} was sent to the rail, as version ${version}.`,
    guaranteed: `The rail guaranteed bundle ${number}.`,
    accumulated: `${name} was carried out${why}.`,
    finalized: `${name} is settled.`,
    cancelling: `${name} is being cancelled${why}.`,
    unknown: `Whether bundle ${number} was paid is unknown, so the money stays reserved${why}.`,
    failed: `${name} was not paid${why}.`,
  };
  const queued = version > 1 ? "requeued" : "ready";
  const stage = state === "preparing" ? "bundled" : state === "queued" ? queued : state;
  const details = { bundle: key, number, version, anchor: anchor && { ...anchor }, message };
  return { stage, details, sentence: sentences[state] };
}
