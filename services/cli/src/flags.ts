import { readFileSync } from "node:fs";
import { messageOf } from "@earmark/runtime";
import { InvalidArgumentError, Option } from "commander";

/** A flag, with the `EARMARK_*` variable that every flag has. */
export function flag(spec: string, description: string): Option {
  const option = new Option(spec, description);
  return option.env(`EARMARK_${option.name().toUpperCase().replaceAll("-", "_")}`);
}

const UNBOUNDED = Number.MAX_SAFE_INTEGER - 1;

type Whole = readonly [spec: string, description: string, least: number, most?: number];

export function wholeFlag(...[spec, description, least, most = UNBOUNDED]: Whole): Option {
  return flag(spec, description).argParser((text) => {
    const value = /^\d+$/.test(text) ? Number(text) : Number.NaN;
    if (value >= least && value <= most) return value;
    const range = most < UNBOUNDED ? `from ${least} to ${most}` : `of ${least} or more`;
    throw new InvalidArgumentError(`Expected a whole number ${range}.`);
  });
}

export const portFlag = (spec: string, description: string): Option =>
  wholeFlag(spec, description, 0, 65_535);

/** A flag for each of some settings that are whole numbers, and the way back to the settings. */
export function settingFlags<Name extends string>(
  defaults: Record<NoInfer<Name>, number>,
  table: Record<Name, Whole>,
): { options: Option[]; read(flags: object): Record<Name, number> } {
  const named = (Object.keys(table) as Name[]).map(
    (name) => [name, wholeFlag(...(table[name] as Whole)).default(defaults[name])] as const,
  );
  return {
    options: named.map(([, option]) => option),
    read: (flags) =>
      Object.fromEntries(
        named.map(([name, option]) => [name, Object(flags)[option.attributeName()]]),
      ) as Record<Name, number>,
  };
}

export function amount(text: string): bigint {
  if (/^\d{1,78}$/.test(text)) return BigInt(text);
  throw new InvalidArgumentError("Expected a whole number of minor units.");
}

/** Makes whatever `parse` throws a complaint about the flag. */
export function parser<Value>(parse: (text: string) => Value): (text: string) => Value {
  return (text) => {
    try {
      return parse(text);
    } catch (error) {
      throw new InvalidArgumentError(messageOf(error));
    }
  };
}

export const fileContent = parser((path) => readFileSync(path, "utf8"));

export function commaSeparated(text: string): string[] {
  return text.split(",").map((item) => item.trim());
}

/** Puts flags under a heading of their own in --help. */
export function grouped(heading: string, options: Option[]): Option[] {
  return options.map((option) => option.helpGroup(`${heading}:`));
}
