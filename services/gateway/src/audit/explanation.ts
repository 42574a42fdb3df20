import type * as views from "@earmark/audit";
import { HOLD_STATES } from "@earmark/core";
import {
  amount,
  anything,
  boolean,
  described,
  integer,
  listOf,
  nullable,
  oneOf,
  optional,
  shape,
  text,
  time,
  yes,
} from "../routes/typed.js";
import {
  accountAmount,
  amountOrAll,
  amounts,
  claim,
  components,
  decision,
  limits,
  metadata,
  outcome,
  rejection,
  sentBy,
  shortfall,
  version,
} from "./shapes.js";

export const holdState = oneOf(...HOLD_STATES);
export const beyondThrough = optional(
  described(
    "Why covers.through passes it by, though it is no hold.",
    oneOf("resync", "no_version"),
  ),
);

const evidence = components.shape<views.Evidence>("Evidence", { journal: text, entry: integer });

const request = components.shape<views.RequestView>("RequestView", {
  receivedAt: time,
  version,
  reservations: listOf(claim),
  holdMs: nullable(integer),
  waitMs: optional(integer),
  priority: optional(integer),
  payout: nullable(anything),
  metadata,
  createdAt: nullable(time),
  evidence,
  sentBy,
});

const inTheWay = components.shape<views.InTheWay>("InTheWay", {
  account: text,
  reservations: listOf(
    shape<views.InTheWay["reservations"][number]>({ id: text, amount, version, isHold: boolean }),
  ),
  otherReserved: amount,
  waiting: listOf(shape<views.InTheWay["waiting"][number]>({ id: text, amount: amountOrAll })),
  moreWaiting: boolean,
});

const situation = components.shape<views.Situation>("Situation", {
  at: time,
  settledVersion: version,
  balances: listOf(
    shape<views.Situation["balances"][number]>({
      account: text,
      requested: amountOrAll,
      ...amounts,
      limits,
    }),
  ),
  shortfall: nullable(shortfall),
  inTheWay: nullable(inTheWay),
  inDoubt: optional(yes),
});

const cause = components.shape<views.Cause>("Cause", {
  kind: oneOf(
    "settlement",
    "resync",
    "wait_expired",
    "return",
    "resume",
    "limit",
    "lapse",
    "release",
    "expire",
    "amend",
    "abort",
    "void",
  ),
  id: nullable(text),
  version,
  at: time,
  evidence,
  sentBy,
});

const reservation = components.shape<views.ReservationView>("ReservationView", {
  state: holdState,
  reserved: listOf(accountAmount),
  expiresAt: nullable(time),
  endedBy: nullable(cause),
  beyondThrough,
});

const storyLine = components.shape<views.StoryLine>("StoryLine", {
  at: time,
  kind: oneOf(
    "request",
    "waiting",
    "decision",
    "hold",
    "cleared",
    "payout",
    "repeat",
    "alarm",
    "rejection",
    "resync",
    "doubt",
    "clock",
  ),
  text,
  details: listOf(text),
  sentBy,
});

export const explanation = components.shape<views.Explanation>("Explanation", {
  ledger: text,
  id: text,
  status: oneOf("approved", "refused", "already_executed", "waiting", "rejected"),
  summary: described("The answer in plain words.", text),
  story: described("All of the below in plain words, oldest first.", listOf(storyLine)),
  request: nullable(request),
  waited: described("What made it wait, if it did.", nullable(situation)),
  met: described("What it met when it was decided, or meets now.", nullable(situation)),
  decision: nullable(decision),
  evidence: nullable(evidence),
  decidedBy: described("Null if it was decided on arrival.", nullable(cause)),
  reservation: nullable(reservation),
  payout: listOf(shape<views.PayoutStage>({ at: time, stage: text, details: anything, text })),
  rejections: listOf(rejection),
  otherUses: listOf(
    shape<views.Explanation["otherUses"][number]>({ sequence: integer, outcome, decidedAt: time }),
  ),
});
