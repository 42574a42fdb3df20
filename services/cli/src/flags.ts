import { readFileSync } from "node:fs";
import { messageOf } from "@earmark/runtime";
import { InvalidArgumentError, Option } from "commander";

/** A flag, with the `EARMARK_*` variable that every flag has. */
export function flag(spec: string, description: string): Option {
  const option = new Option(spec, description);
  return option.env(`EARMARK_${option.name().toUpperCase().replaceAll("-", "_")}`);
}

export function wholeNumber(
  least: number,
  most = Number.MAX_SAFE_INTEGER - 1,
): (text: string) => number {
  return (text) => {
    const value = /^\d+$/.test(text) ? Number(text) : Number.NaN;
    if (value >= least && value <= most) return value;
    const range =
      most < Number.MAX_SAFE_INTEGER - 1 ? `from ${least} to ${most}` : `of ${least} or more`;
    throw new InvalidArgumentError(`Expected a whole number ${range}.`);
  };
}

export const port = wholeNumber(0, 65_535);

export function amount(text: string): bigint {
  if (/^\d{1,78}$/.test(text)) return BigInt(text);
  throw new InvalidArgumentError("Expected a whole number of minor units.");
}

export function fileContent(path: string): string {
  try {
    return readFileSync(path, "utf8");
  } catch (error) {
    throw new InvalidArgumentError(messageOf(error));
  }
}

export function commaSeparated(text: string): string[] {
  return text.split(",").map((item) => item.trim());
}

/** Puts flags under a heading of their own in --help. */
export function grouped(heading: string, options: Option[]): Option[] {
  return options.map((option) => option.helpGroup(`${heading}:`));
}
