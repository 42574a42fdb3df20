import {
  type Difference,
  type ReplayFilter,
  replay,
  type Supposition,
  whatIf,
} from "@earmark/audit";
import type { Decision, Limit, Settings } from "@earmark/core";
import { eventFrom, LIMITS, outputToJson, parseJson } from "@earmark/protocol";
import type { Option } from "commander";
import type { CommandSpec } from "../context.js";
import { DecisionPrinter, detailOf, outcomeOf } from "../decision-printer.js";
import { flag, grouped, parser, wholeFlag } from "../flags.js";
import type { ListFlags } from "../listing.js";
import { progress } from "../progress.js";
import { counted, note, print, Table } from "../terminal.js";
import { noteUnseenAside, periodFlags, periodOf } from "./audit-shared.js";

type Flags = ReplayFilter &
  Partial<Omit<Settings, "failClosed">> & { failClosed?: "on" | "off"; limit?: Limit[] };

/** Not the scheduler's own variable: where that is set, a plain replay must stay one. */
const supposed = (option: Option): Option =>
  option.env(`${option.envVar}`.replace("EARMARK_", "EARMARK_WHAT_IF_"));

const limitFlag = (spec: string, description: string): Option =>
  wholeFlag(spec, `${description}; 0 for never`, 0, LIMITS.holdMs);

/** One limit or a list of them, which need neither type nor id. */
function proposedIn(text: string): Limit[] {
  return [parseJson(text)].flat().map((fields) => {
    const limit = eventFrom({ type: "limit", id: "proposed", ...Object(fields) });
    if (limit.type !== "limit") throw new Error(`a ${limit.type} is no limit`);
    if (limit.forMs !== null)
      throw new Error(
        "forMs: a proposed limit holds throughout; choose a period with --since and --until",
      );
    return limit;
  });
}

function overridesOf(flags: Flags): Supposition {
  const { scheduler, afterRefusal, maxGapMs, maxSilenceMs, maxWaitMs, limit: limits } = flags;
  const failClosed = flags.failClosed && flags.failClosed === "on";
  const all = { scheduler, afterRefusal, failClosed, maxGapMs, maxSilenceMs, maxWaitMs, limits };
  return Object.fromEntries(Object.entries(all).filter(([, value]) => value !== undefined));
}

async function printDifferences(
  pages: AsyncIterable<Difference[]>,
  { json, decimals }: ListFlags,
): Promise<number> {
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
            each.recorded ? outcomeOf(each.recorded) : "undecided",
            each.whatIf ? outcomeOf(each.whatIf) : "undecided",
            each.whatIf ? detailOf(each.whatIf, decimals) : "",
          ]),
        );
    await print(lines);
  }
  if (!json) note(`${counted(count, "decision")} would differ.`);
  return count;
}

async function printDecisions(pages: AsyncIterable<Decision[]>, flags: ListFlags): Promise<number> {
  const printer = new DecisionPrinter(flags);
  let count = 0;
  try {
    for await (const decisions of pages) {
      count += decisions.length;
      await printer.add(decisions);
    }
  } finally {
    await printer.flush();
  }
  return count;
}

export const replayCommand: CommandSpec<Flags> = {
  usage: "replay",
  summary: "fold the log's inputs anew, and print the decisions",
  examples: ["earmark replay --account alice", "earmark replay --scheduler naive"],
  usual: "--ledger --account --since --until --scheduler --fail-closed --limit --data --log --json",
  details:
    "With a what-if flag, such as --scheduler, it lists only the decisions that would differ. It never writes to the log.",
  flags: [
    ...grouped("Print only", [
      flag("--ledger <name>", "only this ledger's decisions"),
      flag("--account <name>", "only those on withdrawals that name this account"),
      ...periodFlags(),
    ]),
    ...grouped(
      "What if",
      [
        flag("--scheduler <kind>", "what if this scheduler had decided").choices([
          "eager",
          "naive",
        ]),
        flag("--after-refusal <policy>", "what if this policy had held").choices([
          "refuse",
          "retry",
        ]),
        flag("--fail-closed [state]", "what if doubt had stopped approvals, or had not")
          .choices(["on", "off"])
          .preset("on"),
        limitFlag("--max-gap-ms <ms>", "what if a gap this old had caused doubt"),
        limitFlag("--max-silence-ms <ms>", "what if a silence this long had caused doubt"),
        limitFlag("--max-wait-ms <ms>", "what if a wait this long had ended in a refusal"),
        flag(
          "--limit <json>",
          "what if this limit on accounts, or list of them, had held",
        ).argParser(parser(proposedIn)),
      ].map(supposed),
    ),
  ],
  async run(context) {
    const { stores, flags } = context;
    const { ledger, account } = flags;
    const filter = { ledger, account, ...periodOf(flags) };
    const overrides = overridesOf(flags);
    const log = await stores.readOnlyJournals();
    const count = await (Object.keys(overrides).length > 0
      ? printDifferences(whatIf(log, overrides, filter, progress), flags)
      : printDecisions(replay(log, filter, progress), flags));
    if (count === 0) await noteUnseenAside(context, { ledger, account });
    return 0;
  },
};
