import type * as views from "@earmark/audit";
import { DOUBT_CAUSES, LIMIT_KINDS, OUTCOMES } from "@earmark/core";
import { ref } from "../routes/schemas.js";
import {
  amount,
  boolean,
  Components,
  described,
  type Fields,
  integer,
  listOf,
  mapOf,
  nullable,
  oneOf,
  optional,
  shape,
  type Typed,
  text,
  time,
} from "../routes/typed.js";

// What several of the audit's answers have in them.

export const components = new Components();

export const amountOrAll: Typed<string> = {
  json: { type: "string", pattern: "^([0-9]+|all)$", description: "Whole minor units, or all." },
};
export const version = nullable(integer);
export const metadata = nullable(mapOf(text));
export const outcome = oneOf(...OUTCOMES);
export const sentBy = optional(described("The name of the token that sent it.", text));
export const amounts = { settled: amount, reserved: amount, available: amount };

/** The record of the decisions topic. */
export const decision: Typed<views.DecisionView> = { json: ref("Decision") };

export const accountAmount = components.shape<views.AccountAmountView>("AccountAmountView", {
  account: text,
  amount: amountOrAll,
});

export const claim = components.shape<views.ClaimView>("ClaimView", {
  account: text,
  amount: amountOrAll,
  atLeast: optional(amount),
});

export const shortfall = components.shape<views.ShortfallView>("ShortfallView", {
  account: text,
  requested: amountOrAll,
  available: amount,
  behind: described("The withdrawal ahead on that account.", nullable(text)),
  limit: optional(
    shape<views.LimitReachedView>({
      kind: oneOf(...LIMIT_KINDS),
      id: nullable(text),
      size: amount,
      windowMs: nullable(integer),
      left: amount,
      freeAt: nullable(time),
    }),
  ),
});

const terms = components.shape<views.LimitsView>("LimitsView", {
  overdraft: amount,
  frozen: boolean,
  caps: listOf(
    shape<views.LimitsView["caps"][number]>({
      windowMs: nullable(integer),
      amount: nullable(amount),
      count: nullable(integer),
      amountLeft: nullable(amount),
      countLeft: nullable(integer),
    }),
  ),
  spendable: amount,
  text,
});
export const limits = optional(described("Absent if no term is in force.", terms));

export const account = components.shape<views.AccountView>("AccountView", {
  account: text,
  ...amounts,
  limits,
});

const alarmFields: Fields<views.AlarmView> = {
  type: oneOf("Alarm"),
  ledger: text,
  code: described("The scheduler's or the dispatcher's: see docs/operations.md.", text),
  message: text,
  account: nullable(text),
  id: nullable(text),
  shortfall: nullable(amount),
  settlementId: nullable(text),
  version,
  at: time,
  cause: optional(oneOf(...DOUBT_CAUSES)),
  halted: optional(boolean),
};
export const alarm = components.shape<views.AlarmView>("AlarmView", alarmFields);

export const listedAlarm = components.shape<views.ListedAlarm>("ListedAlarm", {
  ...alarmFields,
  key: described("Names it, for an acknowledgement.", text),
  acknowledged: optional(
    shape<views.Acknowledgement>({
      by: described("The token's name. Null on a gateway without tokens.", nullable(text)),
      at: time,
      note: nullable(text),
    }),
  ),
});

export const rejection = components.shape<views.RejectionView>("RejectionView", {
  type: oneOf("Rejection"),
  ledger: nullable(text),
  id: nullable(text),
  code: text,
  message: text,
  origin: shape({ topic: text, partition: integer, offset: integer }),
  excerpt: described("The start of the record, as text.", text),
  size: integer,
  settlement: optional(
    shape<NonNullable<views.RejectionView["settlement"]>>({
      ledger: nullable(text),
      version,
      id: nullable(text),
    }),
  ),
  at: time,
  sentBy,
});
