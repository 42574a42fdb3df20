import { counted, duration, grouped } from "../format.js";
import type { CapView, LimitReachedView, LimitsView } from "../shapes.js";
import { Line } from "./lines.js";
import { Amount, Time, useAmountText } from "./text.js";

const within = (windowMs: number | null): string =>
  windowMs === null ? "in one withdrawal" : `in ${duration(windowMs)}`;

export function capText(
  { amount, count, windowMs }: CapView,
  amountText: (amount: string) => string,
): string {
  const sizes = [
    amount && grouped(amountText(amount)),
    count !== null && counted(count, "withdrawal"),
  ];
  return `${sizes.filter(Boolean).join(" and ")} ${within(windowMs)}`;
}

/** An account's terms and what is left of them, as lines of a `dl`. */
export function LimitLines({ limits }: { limits: LimitsView | undefined }) {
  const amountText = useAmountText();
  if (!limits) return null;
  const { frozen, overdraft, caps, spendable } = limits;
  return (
    <>
      {frozen && <Line label="Frozen">Yes</Line>}
      {overdraft !== "0" && (
        <Line label="Overdraft">
          <Amount of={overdraft} />
        </Line>
      )}
      {caps.flatMap(({ amount, count, windowMs, amountLeft, countLeft }, index) => [
        amount !== null && (
          <Line
            key={`amount ${index}`}
            label={`Left of ${grouped(amountText(amount))} ${within(windowMs)}`}
          >
            <Amount of={amountLeft ?? amount} />
          </Line>
        ),
        count !== null && (
          <Line
            key={`count ${index}`}
            label={`Left of ${counted(count, "withdrawal")} ${within(windowMs)}`}
          >
            {grouped(countLeft ?? count)}
          </Line>
        ),
      ])}
      <Line label="Spendable">
        <Amount of={spendable} />
      </Line>
    </>
  );
}

/** Which limit stood in the way, and until when. */
export function ReachedLines({ limit }: { limit: LimitReachedView | undefined }) {
  if (!limit) return null;
  return (
    <>
      <Line label="Stopped by the limit">
        <bdi>{limit.id}</bdi>
      </Line>
      {limit.freeAt && (
        <Line label="Enough is free at">
          <Time at={limit.freeAt} />
        </Line>
      )}
    </>
  );
}
