import { pino } from "pino";
import { lineForPeople } from "./log-line.js";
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

export const LOG_FORMATS = ["json", "text"] as const;
export type LogFormat = (typeof LOG_FORMATS)[number];

/** Lines on standard error, written synchronously so that a crash keeps its last words. */
export function createLogger(level: LogLevel, format: LogFormat = "json"): Logger {
  const shown = format === "text" ? lineForPeople : String;
  return pino(
    { level, hooks: { streamWrite: hideSecrets } },
    { write: (line) => void process.stderr.write(shown(line)) },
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
