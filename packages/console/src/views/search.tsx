import { counted } from "../format.js";
import { Badge, statusOf } from "../parts/badge.js";
import { Card, Empty, Heading, Loaded } from "../parts/layout.js";
import { Split } from "../parts/meters.js";
import { AccountLink, Amount, WithdrawalLink } from "../parts/text.js";
import type { SearchResult } from "../shapes.js";
import { useAudit } from "../use-audit.js";
import type { ViewProps } from "./view.js";

const LIMIT = 100;
const cutOff = ({ length }: readonly unknown[]): string | null =>
  length < LIMIT ? null : `The first ${LIMIT}; search to narrow them`;

function Accounts({ ledger, accounts }: { ledger: string; accounts: SearchResult["accounts"] }) {
  return (
    <Card title={counted(accounts.length, "account")} aside={cutOff(accounts)}>
      <table class="accounts">
        <thead>
          <tr>
            <th>Account</th>
            <th class="split">Available and reserved</th>
            <th class="figure spare">Settled</th>
            <th class="figure spare">Reserved</th>
            <th class="figure">Available</th>
          </tr>
        </thead>
        <tbody>
          {accounts.map((each) => (
            <tr key={each.account}>
              <td class="clip">
                <AccountLink ledger={ledger} account={each.account} />
              </td>
              <td class="split">
                <Split amounts={each} />
              </td>
              <td class="figure spare">
                <Amount of={each.settled} />
              </td>
              <td class="figure spare">
                <Amount of={each.reserved} />
              </td>
              <td class="figure">
                <Amount of={each.available} />
              </td>
            </tr>
          ))}
        </tbody>
      </table>
    </Card>
  );
}

export function SearchView({ route, ledger }: ViewProps) {
  const prefix = route.query.get("q") ?? "";
  const found = useAudit("search", { ledger, prefix, limit: LIMIT });
  return (
    <>
      <Heading kind="Names that start with" title={prefix} />
      <Loaded resource={found}>
        {({ accounts, withdrawals }) => (
          <div class="stack">
            {accounts.length > 0 && <Accounts ledger={ledger} accounts={accounts} />}
            {withdrawals.length > 0 && (
              <Card title="Withdrawals" aside={cutOff(withdrawals)}>
                <ul class="found">
                  {withdrawals.map(({ id, outcome }) => (
                    <li key={id}>
                      <span class="clip">
                        <WithdrawalLink ledger={ledger} id={id} />
                      </span>
                      <Badge status={statusOf(outcome)} />
                    </li>
                  ))}
                </ul>
              </Card>
            )}
            {accounts.length + withdrawals.length === 0 && (
              <Empty icon="search" title="Nothing found">
                No id or account in the ledger <bdi>{ledger}</bdi> starts so. Names are
                case-sensitive.
              </Empty>
            )}
          </div>
        )}
      </Loaded>
    </>
  );
}
