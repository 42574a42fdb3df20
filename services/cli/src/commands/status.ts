import { judge, type Status } from "@earmark/status";
import type { CommandSpec } from "../context.js";
import { counted, printable, printResult } from "../terminal.js";

function inWords({ ok, problems, checked, unchecked }: Status): string[] {
  return [
    ok ? "No problem in what was checked." : `${counted(problems.length, "problem")}:`,
    ...problems.map(({ code, ledger, message }) => {
      const subject = ledger === null ? "" : `, ledger ${JSON.stringify(ledger)}`;
      return `  ${code}${subject}: ${message}`;
    }),
    ...(checked.length > 0 ? ["Checked:"] : []),
    ...checked.map(({ claim, holds }) => `  ${holds ? "yes" : "NO "}  ${claim}`),
    "Not checked:",
    ...unchecked.map(({ check, reason }) => `  ${check}: ${reason}`),
  ].map(printable);
}

export const statusCommand: CommandSpec = {
  usage: "status",
  summary: "say whether all is well, and what was checked",
  examples: ["earmark status", "earmark status --json"],
  details: "It only reads. Exit status 1 means that there is a problem.",
  async run({ stores, environment, flags }) {
    const status = await judge({ stores, logger: environment.logger });
    await printResult(flags.json, status, ...inWords(status));
    return status.ok ? 0 : 1;
  },
};
