import { Fragment } from "preact";
import { clockTime, groupsOf } from "../format.js";
import { href } from "../route.js";

/** Every digit. A long one wraps between groups, and the separators are drawn, so a copy is plain. */
export function Amount({ of }: { of: string }) {
  const groups = groupsOf(of);
  return (
    <span class={`amount${of.startsWith("-") ? " negative" : ""}`} data-groups={groups.length}>
      {groups.map((group, index) => (
        <Fragment key={index}>
          <span>{group}</span>
          {groups.length > 8 && <wbr />}
        </Fragment>
      ))}
    </span>
  );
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
