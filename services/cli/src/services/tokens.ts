import { readFileSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { Tokens } from "@earmark/gateway";
import { type Logger, messageOf, misconfigured } from "@earmark/runtime";
import { flag, parser } from "../flags.js";

export interface TokenFlags {
  readonly tokens?: string;
  readonly tokensFile?: { readonly path: string; readonly content: string };
}

export const tokenFlags = [
  flag(
    "--tokens-file <file>",
    "a JSON list of {name, token, scopes, ledgers, ownOnly, payouts, maxPriority}; SIGHUP reads it again",
  ).argParser(parser((path) => ({ path, content: readFileSync(path, "utf8") }))),
  flag("--tokens <json>", "the same list; prefer the variable, which other users cannot list"),
];

export function tokensOf({ tokens, tokensFile }: TokenFlags): Tokens | null {
  if (tokens !== undefined && tokensFile) misconfigured("give --tokens or --tokens-file, not both");
  const list = tokens ?? tokensFile?.content;
  return list === undefined ? null : new Tokens(list);
}

/** From now on, SIGHUP reads the file again. Without tokens it still ends the process. */
export function reloadOnHangUp(
  { tokens, tokensFile }: TokenFlags,
  logger: Logger,
  use: (tokens: Tokens) => Promise<void>,
): void {
  if (tokens === undefined && !tokensFile) return;
  const reload = async (): Promise<void> => {
    try {
      if (!tokensFile) misconfigured("they were not given with --tokens-file");
      const read = new Tokens(await readFile(tokensFile.path, "utf8"));
      await use(read);
      logger.info({ count: read.size }, "tokens reloaded");
    } catch (error) {
      logger.error({ cause: messageOf(error) }, "cannot reload the tokens, so the old ones stay");
    }
  };
  // One at a time, so that the last to be read is the one that stays.
  let last = Promise.resolve();
  process.on("SIGHUP", () => {
    last = last.then(reload);
  });
}
