import type { Command, Option } from "commander";
import { pathOf } from "../help.js";

/** A word to offer, with what it is for. */
export type Offer = readonly [word: string, about: string];

export interface Flag {
  readonly name: string;
  readonly about: string;
  /** What follows it: nothing, a path, one of some words, or text that cannot be guessed. */
  readonly value: "none" | "path" | "text" | readonly string[];
}

/** What may be typed after the words of `path`, such as "earmark follow". */
export interface Place {
  readonly path: string;
  readonly words: readonly Offer[];
  /** Its own. Those of the first place, the program, may be typed at any. */
  readonly flags: readonly Flag[];
  readonly takesPaths: boolean;
}

const IS_PATH = /\b(files?|dir|directory|archive)\b/;
const HELP: Flag[] = [
  { name: "--help", about: "show the usual flags, and examples", value: "none" },
  { name: "--help-all", about: "show every flag", value: "none" },
];

function flagFrom({ long = "", description, flags, required, argChoices }: Option): Flag {
  const placeholder = flags.slice(flags.indexOf(long) + long.length);
  const value = argChoices ?? (IS_PATH.test(placeholder) ? "path" : "text");
  return { name: long, about: description, value: required ? value : "none" };
}

export function placesUnder(command: Command): Place[] {
  const { commands, registeredArguments: operands } = command;
  const place: Place = {
    path: pathOf(command),
    words: [
      ...commands.map((each): Offer => [each.name(), each.summary() || each.description()]),
      ...operands.flatMap(({ argChoices = [] }) => argChoices.map((word): Offer => [word, ""])),
    ],
    flags: [...command.options.map(flagFrom), ...(command.parent ? [] : HELP)],
    takesPaths: operands.some((each) => IS_PATH.test(each.name())),
  };
  return [place, ...commands.flatMap(placesUnder)];
}
