import type { Decision, ReservationState } from "@earmark/core";
import { limitText, majorUnits, outputsAsJson } from "@earmark/protocol";
import type { ListFlags } from "./listing.js";
import { print, printAsIs, Table } from "./terminal.js";

const SINCE: Record<ReservationState, string> = {
  live: "still live",
  committed: "since committed",
  settled: "since settled, so it has been paid",
  released: "since released, so it must not be paid",
  expired: "since expired, so it must not be paid",
  voided: "since voided, so it must not be paid",
};

/** A decision's reason, in a few words. */
export function detailOf(decision: Decision, decimals?: number): string {
  const { reason, reserved, shortfall, original, version, state } = decision;
  if (original?.outcome === "InsufficientBalance")
    return `a repeat of decision ${original.sequence}, ${original.outcome}, so nothing is reserved: ${detailOf(original, decimals)}`;
  if (original)
    return `a repeat of decision ${original.sequence}, ${original.outcome}${state ? `; ${SINCE[state]}` : ""}`;
  if (reason === "covered") return "a settlement had covered it already";
  if (reason === "version_settled") return `version ${version} was already settled`;
  if (!shortfall)
    return `reserved ${reserved.map(({ account, amount }) => `${majorUnits(amount, decimals)} on ${account}`).join(", ")}`;
  const { account, requested, available, behind, limit } = shortfall;
  const limited = limit ? `; ${limitText(limit, decimals)}` : "";
  const position = `asked ${requested === "all" ? requested : majorUnits(requested, decimals)} on ${account}, ${majorUnits(available, decimals)} available${limited}`;
  if (reason === "behind_waiting") return `${position}, but ${behind} waits ahead of it`;
  if (reason === "behind_refusal") return `${position}, but ${behind} was refused ahead of it`;
  if (reason === "entire_balance_reserved")
    return `${position}, but the entire balance is reserved`;
  if (reason === "wait_expired") return `waited as long as it may; ${position}`;
  return reason === "released" ? `released before it was decided; ${position}` : position;
}

/** By itself, the outcome of a repeated refusal would read as if it had been paid. */
export const outcomeOf = ({ outcome, original }: Decision): string =>
  original?.outcome === "InsufficientBalance" ? `${outcome} (refused)` : outcome;

/** One way to print decisions, so that `run`, `decisions` and `replay` give the same lines. */
export class DecisionPrinter {
  private readonly table = new Table(["LEDGER", "SEQ", "ID", "OUTCOME", "DETAIL"], [1]);
  private held: Decision[] = [];

  constructor(private readonly flags: ListFlags) {}

  /** Prints in pages of one size, so that column widths do not depend on how decisions arrive. */
  async add(decisions: readonly Decision[]): Promise<void> {
    for (const decision of decisions) if (this.held.push(decision) === 1000) await this.flush();
  }

  async flush(): Promise<void> {
    const page = this.held;
    this.held = [];
    if (this.flags.json) return printAsIs(outputsAsJson(page, "\n"));
    const rows = page.map((each) => [
      each.ledger,
      String(each.sequence),
      each.id,
      outcomeOf(each),
      detailOf(each, this.flags.decimals),
    ]);
    return print(this.table.lines(rows));
  }
}
