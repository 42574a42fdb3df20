import { resolve } from "node:path";
import { parseArgs } from "node:util";
import { SHAPES, type Shape } from "./work.js";

export const FLAGS_HELP = `  --rounds N        timed rounds of each contender (default: 3, or 1 with --quick)
  --quick           small sizes, to see that everything runs; its figures mean nothing
  --ours            leave out the peers
  --only A,B        only these contenders, by the names in the tables
  --work A,B        only this work: ${SHAPES.map(({ name }) => name).join(", ")}
  --profile DIR     write a V8 CPU profile of each Node.js process there, and list its hottest code
  --against DIR     for the limits section: also time that checkout, which must be bundled
  --seed N          of the work (default: 1)
  -- FLAG…          for the audit, dispatch or precheck section, which heed no other but --quick`;

export interface Options {
  readonly sections: string[];
  readonly isHelp: boolean;
  readonly rounds: number;
  readonly isQuick: boolean;
  readonly isOursOnly: boolean;
  readonly only: string[] | undefined;
  readonly shapes: Shape[];
  readonly profileDirectory: string | undefined;
  readonly against: string | undefined;
  readonly seed: number;
  readonly featureFlags: string[];
}

export class UsageError extends Error {}

function wholeNumber(flag: string, text: string): number {
  if (/^[1-9]\d{0,8}$/.test(text)) return Number(text);
  throw new UsageError(`${flag} takes a whole number from 1, not ${JSON.stringify(text)}`);
}

function shapeNamed(name: string): Shape {
  const shape = SHAPES.find((each) => each.name === name);
  if (shape) return shape;
  throw new UsageError(`there is no work named ${JSON.stringify(name)}`);
}

function parse(args: string[]) {
  const text = { type: "string" } as const;
  const flag = { type: "boolean", default: false } as const;
  const texts = { rounds: text, only: text, work: text, profile: text, against: text, seed: text };
  const options = { ...texts, quick: flag, ours: flag, help: flag };
  try {
    return parseArgs({ args, allowPositionals: true, options });
  } catch (error) {
    throw new UsageError((error as Error).message);
  }
}

/** npm runs a script in the package's root, not where it was typed. */
const pathOf = (typed: string | undefined) => typed && resolve(process.env.INIT_CWD ?? ".", typed);

export function optionsOf(args: string[]): Options {
  const end = args.includes("--") ? args.indexOf("--") : args.length;
  const { values, positionals } = parse(args.slice(0, end));
  return {
    featureFlags: args.slice(end + 1),
    sections: positionals,
    isHelp: values.help,
    rounds: wholeNumber("--rounds", values.rounds ?? (values.quick ? "1" : "3")),
    isQuick: values.quick,
    isOursOnly: values.ours,
    only: values.only?.split(","),
    shapes: values.work?.split(",").map(shapeNamed) ?? SHAPES,
    profileDirectory: pathOf(values.profile),
    against: pathOf(values.against),
    seed: wholeNumber("--seed", values.seed ?? "1"),
  };
}
