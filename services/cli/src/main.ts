#!/usr/bin/env node
import { EarmarkError, hasCode } from "@earmark/runtime";
import { CommanderError } from "commander";
import { createProgram } from "./program.js";
import { note } from "./terminal.js";
import { checkVariables } from "./variables.js";

const LINGER_MS = 1000;

function exitStatusOf(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
  // Anything that is not one of our faults is a bug, and its stack is what a report needs.
  note(
    `earmark: ${error instanceof EarmarkError ? error.message : ((error as Error).stack ?? error)}`,
  );
  return hasCode(error, "bad_configuration", "invalid_input", "too_large") ? 2 : 1;
}

process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  // As with `| head`: the reader has all that it wants. A check that has failed by then still says so.
  if (error.code === "EPIPE") process.exit();
  note(`earmark: cannot write to standard output: ${error.message}`);
  process.exit(1);
});

try {
  const program = createProgram(process.argv.slice(2));
  for (const warning of checkVariables(program, process.env)) note(`earmark: ${warning}`);
  await program.parseAsync();
} catch (error) {
  process.exitCode = exitStatusOf(error);
}
// All is said and closed. A connection that was never answered must not keep the process alive.
setInterval(() => {
  if (process.stdout.writableLength + process.stderr.writableLength === 0) process.exit();
}, LINGER_MS).unref();
