import { existsSync, readdirSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import { EarmarkError, hasCode, misconfigured } from "@earmark/runtime";
import { DEFAULT_DATA_DIR } from "@earmark/stores";
import type { CommonFlags } from "./common-flags.js";

const MOST_LOOKED_AT = 200;
const MOST_NAMED = 3;

const hasLog = (directory: string): boolean => existsSync(join(directory, "log.db"));

export function checkDataDirectory({ data }: CommonFlags): void {
  if (!existsSync(data) || statSync(data).isDirectory()) return;
  const advice = hasLog(dirname(data)) ? `; did you mean ${dirname(data)}?` : "";
  misconfigured(`--data takes a directory, and ${data} is a file${advice}`);
}

/** Where --data holds no store, adds the directories near it that do. */
export function withNearbyLogs(error: unknown, { data }: CommonFlags): unknown {
  if (
    !hasCode(error, "bad_configuration") ||
    !/^There (is no log|are no topics) at (?!\w+:\/\/)/.test(error.message)
  )
    return error;
  const near = [...inside(data), dirname(data), ...inside(dirname(data)), DEFAULT_DATA_DIR];
  const found = [...new Set(near)]
    .filter((each) => each !== data && hasLog(each))
    .slice(0, MOST_NAMED);
  const advice =
    found.length > 0
      ? `Did you mean --data ${found.join(", or ")}?`
      : "Check --data, or give --log or --kafka.";
  return new EarmarkError(error.code, `${error.message} ${advice}`);
}

function inside(directory: string): string[] {
  try {
    return readdirSync(directory)
      .slice(0, MOST_LOOKED_AT)
      .map((name) => join(directory, name));
  } catch {
    return [];
  }
}
