import type { ExplainQuery, Explanation } from "@earmark/audit";
import type { CommandSpec } from "../context.js";
import { wholeFlag } from "../flags.js";
import { note, print, printable } from "../terminal.js";
import { ledgerFlag, withAudit } from "./audit-shared.js";

function inWords(explanation: Explanation): string[] {
  const { ledger, id, decision, evidence, summary, story, otherUses } = explanation;
  const title = `Withdrawal ${JSON.stringify(id)} in the ledger ${JSON.stringify(ledger)}`;
  const lines = [title, summary, ""];
  for (const { at, text, details } of story) {
    lines.push(
      `${at}  ${text}`,
      ...details.map((detail) => `${" ".repeat(at.length)}    ${detail}`),
    );
  }
  if (decision && evidence) {
    const outcome = [decision.outcome, decision.reason].filter(Boolean).join(", ");
    const place = `entry ${evidence.entry} of ${evidence.journal}`;
    lines.push("", `This is decision ${decision.sequence} (${outcome}), in ${place}.`);
  }
  for (const { sequence, outcome, decidedAt } of otherUses) {
    lines.push(`The id had another use, ${outcome} at ${decidedAt}: see --sequence ${sequence}.`);
  }
  return lines.map(printable);
}

export const explainCommand: CommandSpec<ExplainQuery> = {
  usage: "explain <id>",
  summary: "tell why a withdrawal was decided so, and what became of it",
  examples: ["earmark explain rent"],
  flags: [
    ledgerFlag(),
    wholeFlag("--sequence <n>", "for an id used more than once: the use with this decision", 1),
  ],
  run: withAudit(async (audit, { ledger, sequence, json, decimals }, id) => {
    const explanation = await audit.explain(id, { ledger, sequence });
    await print(json ? [JSON.stringify(explanation)] : inWords(explanation));
    if (decimals && !json) note("earmark: an explanation has its amounts in minor units");
  }),
};
