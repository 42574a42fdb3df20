import { pino } from "pino";
import { hideSecrets } from "./secrets.js";

type Write = (fields: object, message: string) => void;

/** The part of pino that we use. */
export interface Logger {
  debug: Write;
  info: Write;
  warn: Write;
  error: Write;
  child(fields: object): Logger;
}

export const LOG_LEVELS = ["debug", "info", "warn", "error", "silent"] as const;
export type LogLevel = (typeof LOG_LEVELS)[number];

/** JSON lines on standard error, written synchronously so that a crash keeps its last words. */
export function createLogger(level: LogLevel): Logger {
  return pino(
    { level, hooks: { streamWrite: hideSecrets } },
    { write: (line) => void process.stderr.write(line) },
  );
}

const ignore = (): void => {};

export const silentLogger: Logger = {
  debug: ignore,
  info: ignore,
  warn: ignore,
  error: ignore,
  child: () => silentLogger,
};
