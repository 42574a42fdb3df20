import { Command } from "commander";
import manifest from "../../../package.json" with { type: "json" };
import { addTopicPrinters } from "./commands/decisions.js";
import { addPublish } from "./commands/publish.js";
import { addRun } from "./commands/run.js";
import { addServe, addService } from "./commands/services.js";
import { commonFlags } from "./common-flags.js";
import { auditFeature } from "./features/audit.js";
import { consoleFeature } from "./features/console.js";
import type { Feature } from "./features/feature.js";
import { payoutsFeature } from "./features/payouts.js";
import { precheckFeature } from "./features/precheck.js";
import { gatewayService } from "./services/gateway.js";
import { projector } from "./services/projector.js";
import { scheduler, schedulerInThread } from "./services/scheduler.js";
import { note } from "./terminal.js";

const EPILOGUE = `
Examples:
  earmark run events.jsonl
  earmark serve --kafka localhost:9092 --log postgres://localhost/earmark
  earmark balance alice

Exit status: 0 done; 1 a check failed, an event was rejected or a store failed;
2 bad usage or a malformed file.`;

export function createProgram(): Command {
  const program = new Command("earmark")
    .description(
      "Decides withdrawals before the ledger has settled, and never promises the same money twice.",
    )
    .version(manifest.version)
    .configureHelp({ showGlobalOptions: true })
    .configureOutput({ outputError: (text) => note(text.trimEnd()) })
    .showHelpAfterError("Add --help for usage.")
    .addHelpText("after", EPILOGUE)
    .exitOverride();
  for (const option of commonFlags()) program.addOption(option);

  const features: Feature[] = [auditFeature, consoleFeature, precheckFeature, payoutsFeature];
  const services = [
    projector,
    gatewayService(features),
    ...features.flatMap((feature) => feature.services ?? []),
  ];

  program.commandsGroup("Deciding:");
  addRun(program);
  addPublish(program);
  addTopicPrinters(program);
  program.commandsGroup("Services:");
  addServe(program, [
    schedulerInThread,
    ...services,
    ...features.flatMap((feature) => feature.serveParts ?? []),
  ]);
  for (const service of [scheduler, ...services]) addService(program, service);
  program.commandsGroup("Audit and operation:");
  for (const feature of features) feature.addCommands?.(program);
  return program;
}
