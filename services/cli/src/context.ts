import {
  createEnvironment,
  createLogger,
  type LogFormat,
  type Logger,
  type ProcessEnvironment,
} from "@earmark/runtime";
import { Stores } from "@earmark/stores";
import type { Command, Option } from "commander";
import { type CommonFlags, storeOptionsOf } from "./common-flags.js";
import { checkDataDirectory, withNearbyLogs } from "./data-directory.js";
import { type Guide, guides } from "./help.js";
import { withProgress } from "./progress.js";

/** A command that must end gives up after this many failures in a row. */
const COMMAND_ATTEMPTS = 4;

/** What one run of a command works with. */
export interface Context<Flags = object> {
  readonly flags: CommonFlags & Flags;
  readonly logFormat: LogFormat;
  readonly stores: Stores;
  readonly environment: ProcessEnvironment;
  /** Aborts on SIGINT or SIGTERM, for commands that stop cleanly. */
  readonly signal: AbortSignal;
}

export interface CommandSpec<Flags = object> extends Guide {
  /** The name and its arguments, as in `run <file>`. */
  readonly usage: string;
  /** Up to 64 characters, so that the list of commands has one line for it. */
  readonly summary: string;
  /** Follows the summary in the command's own --help. */
  readonly details?: string;
  readonly flags?: readonly Option[];
  /** It runs until told to stop: it logs more, outlasts outages, and heeds `signal`. */
  readonly isService?: boolean;
  /** Not a service, but it heeds `signal` all the same. Any other command dies at once on a signal. */
  readonly stopsCleanly?: boolean;
  /** Resolves with the exit status. */
  run(context: Context<Flags>, ...args: string[]): Promise<number>;
}

export function addCommand(parent: Command, spec: CommandSpec): void {
  const command = parent.command(spec.usage).summary(spec.summary);
  command.description(
    `${spec.summary[0]?.toUpperCase()}${spec.summary.slice(1)}.${spec.details ? `\n\n${spec.details}` : ""}`,
  );
  guides.set(command, spec);
  for (const option of spec.flags ?? []) command.addOption(option);
  command.action(async () => {
    // With the command's own flags too, which are all else that it reads.
    const flags = command.optsWithGlobals<CommonFlags>();
    const logLevel = flags.logLevel ?? (spec.isService ? "info" : "warn");
    const logFormat = flags.logFormat ?? (process.stderr.isTTY ? "text" : "json");
    const logger = createLogger(logLevel, logFormat);
    checkDataDirectory(flags);
    const stores = new Stores(storeOptionsOf(flags), logger);
    const environment = createEnvironment(logger, spec.isService ? undefined : COMMAND_ATTEMPTS);
    const signal =
      spec.isService || spec.stopsCleanly ? stopSignal(logger) : new AbortController().signal;
    const context = { flags, logFormat, stores, environment, signal };
    const run = (): Promise<number> => spec.run(context, ...command.args);
    const isEndless = spec.isService || "follow" in flags;
    const isTyped = command.args.includes("-") && process.stdin.isTTY;
    try {
      process.exitCode = await (isEndless || isTyped || logLevel === "silent"
        ? run()
        : withProgress(run));
    } catch (error) {
      throw withNearbyLogs(error, flags);
    } finally {
      await stores.close();
    }
  });
}

/** Under what Kubernetes and Docker allow before they kill. Dying at any instant is safe. */
const STOP_DEADLINE_MS = 25_000;

function stopSignal(logger: Logger): AbortSignal {
  const stop = new AbortController();
  for (const name of ["SIGINT", "SIGTERM"]) {
    process.on(name, () => {
      if (stop.signal.aborted) return;
      logger.info({ signal: name }, "stopping");
      stop.abort();
      setTimeout(() => {
        logger.error({}, "could not stop cleanly in time");
        process.exit(1);
      }, STOP_DEADLINE_MS).unref();
    });
  }
  return stop.signal;
}
