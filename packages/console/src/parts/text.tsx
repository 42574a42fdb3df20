import { majorUnits } from "@earmark/protocol/decimals";
import { createContext, Fragment } from "preact";
import { useContext } from "preact/hooks";
import { clockTime, groupsOf } from "../format.js";
import { href } from "../route.js";

/** Of the ledger that is shown. Undefined if they are not known. */
export const DecimalsContext = createContext<number | undefined>(undefined);

/** Every digit. A long number wraps between groups, and the commas are drawn, so a copy is plain. */
export function Digits({ of }: { of: string }) {
  const [whole = "", fraction] = of.split(".");
  const groups = groupsOf(whole);
  const all = [...groups, ...(fraction ? (`.${fraction}`.match(/\.?\d{1,3}/g) ?? []) : [])];
  return (
    <span class={`amount${of.startsWith("-") ? " negative" : ""}`} data-groups={all.length}>
      {all.map((group, index) => (
        <Fragment key={index}>
          <span class={index < groups.length ? undefined : "fraction"}>{group}</span>
          {all.length > 8 && <wbr />}
        </Fragment>
      ))}
    </span>
  );
}

/** From minor units to those that the ledger is shown in. */
export function useAmountText(): (amount: string) => string {
  const decimals = useContext(DecimalsContext);
  return (amount) => (amount === "all" ? amount : majorUnits(amount, decimals));
}

export function Amount({ of }: { of: string }) {
  return <Digits of={useAmountText()(of)} />;
}

export function Time({ at }: { at: string }) {
  return (
    <time dateTime={at} title={at}>
      {clockTime(at)}
    </time>
  );
}

// `bdi` keeps a right-to-left name from reordering what stands around it.

export function AccountLink({ ledger, account }: { ledger: string; account: string }) {
  return (
    <a class="name" href={href("account", { ledger, account })} title={account}>
      <bdi>{account}</bdi>
    </a>
  );
}

export function WithdrawalLink(props: { ledger: string; id: string; sequence?: number | null }) {
  const { ledger, id, sequence } = props;
  return (
    <a class="name id" href={href("withdrawal", { ledger, id, sequence })} title={id}>
      <bdi>{id}</bdi>
    </a>
  );
}
