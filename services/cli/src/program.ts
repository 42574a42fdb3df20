import { Command } from "commander";
import manifest from "../../../package.json" with { type: "json" };
import { backupCommand, exportCommand, importCommand } from "./commands/archive.js";
import { balanceCommand, balancesCommand } from "./commands/balance.js";
import { bundlesCommand, resolveCommand } from "./commands/bundles.js";
import { addCompletion } from "./commands/completion.js";
import { topicCommands } from "./commands/decisions.js";
import { explainCommand } from "./commands/explain.js";
import { nonceCommand } from "./commands/nonce.js";
import { rebuildCommand } from "./commands/precheck.js";
import { publishCommand } from "./commands/publish.js";
import { reconcileCommand } from "./commands/reconcile.js";
import { reindexCommand } from "./commands/reindex.js";
import { replayCommand } from "./commands/replay.js";
import { reservationsCommand } from "./commands/reservations.js";
import { resyncCommand } from "./commands/resync.js";
import { runCommand } from "./commands/run.js";
import { salvageCommand } from "./commands/salvage.js";
import { serveCommand, serviceCommand } from "./commands/services.js";
import { statementCommand } from "./commands/statement.js";
import { retireCommand, statusCommand } from "./commands/status.js";
import { unsureCommand } from "./commands/unsure.js";
import { verifyCommand } from "./commands/verify.js";
import { commonFlags } from "./common-flags.js";
import { addCommand, type CommandSpec } from "./context.js";
import { demo } from "./demo/service.js";
import { configureHelp, guides } from "./help.js";
import { debezium } from "./services/debezium.js";
import { dispatcher } from "./services/dispatcher.js";
import { evmFollower, evmFollowerAlone } from "./services/evm.js";
import { follower, followerAlone } from "./services/follower.js";
import { gateway } from "./services/gateway.js";
import { projector } from "./services/projector.js";
import { scheduler, schedulerInThread } from "./services/scheduler.js";
import { webhooks } from "./services/webhooks.js";
import { note } from "./terminal.js";

const EXAMPLES = [
  "earmark run events.jsonl",
  "earmark serve --demo --data .earmark/demo",
  "earmark balance alice",
];

export function createProgram(args: readonly string[]): Command {
  const program = new Command("earmark")
    .description(
      "Decides withdrawals before the ledger has settled, and never promises the same money twice.",
    )
    .configureOutput({ outputError: (text) => note(text.trimEnd()) })
    .showHelpAfterError("Add --help for usage.")
    .exitOverride();
  configureHelp(program, args);
  guides.set(program, { examples: EXAMPLES });
  // Our flags are taken anywhere on the line. This one would end a resync unsent, with status 0.
  if (!args.includes("resync")) program.version(manifest.version);
  for (const option of commonFlags()) program.addOption(option);

  const add = (...specs: CommandSpec[]): void => {
    for (const spec of specs) addCommand(program, spec);
  };
  program.commandsGroup("Deciding:");
  add(runCommand, publishCommand, resyncCommand, ...topicCommands);
  program.commandsGroup("Services:");
  add(
    serveCommand([
      schedulerInThread,
      projector,
      gateway,
      dispatcher,
      evmFollower,
      follower,
      webhooks,
      demo,
    ]),
  );
  add(...[scheduler, projector, gateway, dispatcher, webhooks].map(serviceCommand));
  const follow = program
    .command("follow")
    .description("make settlements of a ledger's own changes");
  guides.set(follow, { examples: followerAlone.examples });
  for (const source of [followerAlone, debezium, evmFollowerAlone])
    addCommand(follow, serviceCommand(source));
  program.commandsGroup("Audit and operation:");
  add(statusCommand, balancesCommand, reservationsCommand, reconcileCommand);
  add(explainCommand, balanceCommand, statementCommand, replayCommand, verifyCommand);
  add(backupCommand, exportCommand, importCommand, salvageCommand, reindexCommand);
  const precheck = program.command("precheck").description("look after precheck's read model");
  guides.set(precheck, { examples: rebuildCommand.examples });
  addCommand(precheck, rebuildCommand);
  add(bundlesCommand, resolveCommand, unsureCommand, retireCommand, nonceCommand);
  addCompletion(program);
  return program;
}
