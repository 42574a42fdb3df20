import { MOST_DECIMALS } from "@earmark/audit";
import { isName } from "@earmark/protocol";
import { DEMO_LEDGERS } from "../demo/scenery.js";
import { commaSeparated, flag, parser } from "../flags.js";

export interface DecimalsFlags {
  readonly ledgerDecimals?: ReadonlyMap<string, number>;
  readonly decimals?: number;
  readonly demo?: boolean;
}

function pairIn(text: string): [string, number] {
  const [, ledger, digits] = /^(.*)=(\d{1,2})$/s.exec(text) ?? [];
  if (isName(ledger) && Number(digits) <= MOST_DECIMALS) return [ledger, Number(digits)];
  throw new Error(`Expected LEDGER=N, with N from 0 to ${MOST_DECIMALS}, as in eu=2,eth=18.`);
}

export const ledgerDecimalsFlag = flag(
  "--ledger-decimals <list>",
  "the console shows major units, as in eu=2,eth=18; --decimals is for all other ledgers",
).argParser(parser((text) => new Map(commaSeparated(text).map(pairIn))));

export function decimalsFrom(flags: DecimalsFlags): (ledger: string) => number | undefined {
  const demos = flags.demo ? DEMO_LEDGERS : [];
  return (ledger) =>
    flags.ledgerDecimals?.get(ledger) ??
    demos.find(({ name }) => name === ledger)?.decimals ??
    flags.decimals;
}
