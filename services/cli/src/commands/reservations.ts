import {
  allPages,
  type LiveReservation,
  OPEN_STATES,
  type ReservationPage,
  type ReservationsQuery,
} from "@earmark/audit";
import { ageText } from "@earmark/status";
import type { CommandSpec } from "../context.js";
import { flag, wholeFlag } from "../flags.js";
import { csvFlag, type ListFlags, Listing } from "../listing.js";
import { ledgerFlag, noteUnseen, withAudit } from "./audit-shared.js";

const COLUMNS = {
  id: "text",
  account: "text",
  amount: "amount",
  state: "plain",
  age: "plain",
  since: "plain",
  expires: "plain",
} as const;

function rowsOf({ id, amounts, state, ageMs, since, expiresAt: expires }: LiveReservation) {
  return amounts.map((leg) => ({ id, ...leg, state, age: ageText(ageMs), since, expires }));
}

export const reservationsCommand: CommandSpec<ReservationsQuery & ListFlags> = {
  usage: "reservations",
  summary: "list the live reservations and holds, oldest first",
  examples: ["earmark reservations --account alice", "earmark reservations --min-age-ms 3600000"],
  details: "JSON has a line for each. A table and CSV have a row for each of its accounts.",
  flags: [
    ledgerFlag(),
    flag("--account <name>", "only those on this account"),
    flag("--state <state>", "only plain approvals (reserved), or such holds").choices(OPEN_STATES),
    wholeFlag("--min-age-ms <ms>", "only those at least this old", 0),
    csvFlag(),
  ],
  run: withAudit(async (audit, flags) => {
    const listing = new Listing(flags, COLUMNS, rowsOf);
    const pages = allPages<ReservationPage>((paging) =>
      audit.reservations({ ...flags, ...paging }),
    );
    for await (const { reservations } of pages) await listing.print(reservations);
    listing.end(`No reservation to list in the ledger ${JSON.stringify(flags.ledger)}.`);
    await noteUnseen(audit, flags);
  }),
};
