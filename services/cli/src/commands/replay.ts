import { type Difference, type ReplayFilter, replay, whatIf } from "@earmark/audit";
import type { Decision, Settings } from "@earmark/core";
import { outputToJson } from "@earmark/protocol";
import type { Option } from "commander";
import type { CommandSpec } from "../context.js";
import { DecisionPrinter, detailOf } from "../decision-printer.js";
import { flag, grouped } from "../flags.js";
import { counted, note, print, Table } from "../terminal.js";
import { periodFlags, periodOf, withProgress } from "./audit-shared.js";

type Flags = ReplayFilter & Partial<Pick<Settings, "scheduler" | "afterRefusal">>;

/** Not the scheduler's own variable: where that is set, a plain replay must stay one. */
function whatIfFlag(spec: string, description: string, choices: string[]): Option {
  const option = flag(spec, description).choices(choices);
  return option.env(`${option.envVar}`.replace("EARMARK_", "EARMARK_WHAT_IF_"));
}

async function printDifferences(pages: AsyncIterable<Difference[]>, json: boolean): Promise<void> {
  const table = new Table(["LEDGER", "ID", "RECORDED", "WHAT IF", "DETAIL"]);
  const asJson = (decision: Decision | null): unknown => decision && outputToJson(decision);
  let count = 0;
  for await (const page of pages) {
    count += page.length;
    const lines = json
      ? page.map((each) =>
          JSON.stringify({ ...each, recorded: asJson(each.recorded), whatIf: asJson(each.whatIf) }),
        )
      : table.lines(
          page.map((each) => [
            each.ledger,
            each.id,
            each.recorded?.outcome ?? "undecided",
            each.whatIf?.outcome ?? "undecided",
            each.whatIf ? detailOf(each.whatIf) : "",
          ]),
        );
    await print(lines);
  }
  if (!json) note(`${counted(count, "decision")} would differ.`);
}

export const replayCommand: CommandSpec<Flags> = {
  usage: "replay",
  summary: "fold the log's inputs anew, and print the decisions",
  details:
    "With a what-if flag, it lists only the decisions that would differ. It never writes to the log.",
  flags: [
    ...grouped("Print only", [
      flag("--ledger <name>", "this ledger's decisions"),
      flag("--account <name>", "those on withdrawals that name this account"),
      ...periodFlags(),
    ]),
    ...grouped("What if", [
      whatIfFlag("--scheduler <kind>", "this scheduler had decided", ["eager", "naive"]),
      whatIfFlag("--after-refusal <policy>", "this policy had held", ["refuse", "retry"]),
    ]),
  ],
  async run({ stores, flags }) {
    const { ledger, account, scheduler, afterRefusal, json = false } = flags;
    const filter = { ledger, account, ...periodOf(flags) };
    const overrides = { ...(scheduler && { scheduler }), ...(afterRefusal && { afterRefusal }) };
    const log = await stores.readOnlyJournals();
    // On a terminal the lines themselves show that it moves.
    await withProgress(async (progress) => {
      if (scheduler || afterRefusal) {
        return printDifferences(whatIf(log, overrides, filter, progress), json);
      }
      const printer = new DecisionPrinter(json);
      try {
        for await (const decisions of replay(log, filter, progress)) await printer.add(decisions);
      } finally {
        await printer.flush();
      }
    }, !process.stdout.isTTY);
    return 0;
  },
};
