import { type Command, Help, Option } from "commander";

/** What a command's --help has, besides its description. */
export interface Guide {
  /** Whole command lines. */
  readonly examples: readonly string[];
  /**
   * The flags that --help lists, with spaces between them: its own, or common ones. By default, its own
   * and those that name the stores. --help-all has every flag.
   */
  readonly usual?: string | undefined;
}

const MOST_LINES = 60;
const LEAST_WIDTH = 80;
const STORE_FLAGS = ["--data", "--log"];
const HELP_FLAGS = [
  new Option("-h, --help", "show the usual flags, and examples"),
  new Option("--help-all", "show every flag, with its variable"),
];

const EXIT_STATUS =
  "Exit status: 0 done; 1 a check failed, an event was rejected or a store failed; 2 bad usage or a malformed file.";

export const guides = new WeakMap<Command, Guide>();

/** Call before any command is added, since each inherits this. */
export function configureHelp(program: Command, args: readonly string[]): void {
  const isWhole = args.includes("--help-all");
  // Commander has one flag that asks for help, wherever it stands and whatever else is missing.
  if (isWhole) program.helpOption("--help-all");
  program.configureHelp({
    showGlobalOptions: true,
    visibleOptions: (command) => [...command.options, ...HELP_FLAGS],
    formatHelp(command, help) {
      help.helpWidth = Math.max(LEAST_WIDTH, help.helpWidth ?? 0);
      return `${(isWhole ? wholeHelp : shortHelp)(command, help)}\n`;
    },
  });
}

export function pathOf(command: Command): string {
  return command.parent ? `${pathOf(command.parent)} ${command.name()}` : command.name();
}

/** Its own, and then the common ones. */
export function flagsOf(command: Command): Option[] {
  return [...command.options, ...(command.parent ? flagsOf(command.parent) : [])];
}

function wholeHelp(command: Command, help: Help): string {
  const reference = Help.prototype.formatHelp.call(help, command, help).trimEnd();
  return paragraphs(reference, examplesOf(command), wrapped(EXIT_STATUS, help));
}

/** However many flags and commands there come to be, the last of them give way until it fits. */
function shortHelp(command: Command, help: Help): string {
  const flags = usualFlags(command);
  const groups = [...help.groupItems([...command.commands], [...command.commands], groupOf)];
  for (let cut = 0; ; cut++) {
    const listed = groups.length > 0 ? flags : flags.slice(0, flags.length - cut);
    const text = paragraphs(
      `Usage: ${help.commandUsage(command)}`,
      wrapped(command.description(), help),
      ...groups.map(([heading, commands], at) =>
        at < groups.length - cut
          ? commandList(heading, commands, help)
          : wrapped(`${heading} ${commands.map((each) => each.name()).join(", ")}`, help),
      ),
      flagList(listed, help),
      examplesOf(command),
      command.parent ? "" : wrapped(EXIT_STATUS, help),
      wrapped(pointerFrom(command), help),
    );
    if (text.split("\n").length <= MOST_LINES || cut >= (groups.length || flags.length))
      return text;
  }
}

const groupOf = (command: Command): string => command.helpGroup() || "Commands:";

function usualFlags(command: Command): Option[] {
  if (command.commands.length > 0) return [];
  const names = guides.get(command)?.usual?.split(" ") ?? [
    ...command.options.map(({ long }) => long),
    ...STORE_FLAGS,
    "--json",
  ];
  return names.flatMap((name) => flagsOf(command).find(({ long }) => long === name) ?? []);
}

function commandList(heading: string, commands: readonly Command[], help: Help): string {
  const width = Math.max(
    ...(commands[0]?.parent?.commands ?? []).map((each) => each.name().length),
  );
  const item = (each: Command): string =>
    help.formatItem(each.name(), width, help.subcommandDescription(each), help);
  return [heading, ...commands.map(item)].join("\n");
}

function flagList(flags: readonly Option[], help: Help): string {
  if (flags.length === 0) return "";
  const width = Math.max(...flags.map((each) => each.flags.length));
  const item = (each: Option): string => {
    const plain = Object.create(each, { envVar: { value: undefined } });
    return help.formatItem(each.flags, width, help.optionDescription(plain), help);
  };
  return ["Options:", ...flags.map(item)].join("\n");
}

function examplesOf(command: Command): string {
  const examples = guides.get(command)?.examples ?? [];
  if (examples.length === 0) return "";
  return ["Examples:", ...examples].join("\n").replaceAll("\n", "\n  ");
}

function pointerFrom(command: Command): string {
  const path = pathOf(command);
  return command.commands.length > 0
    ? `Each has more in ${path} COMMAND --help, and every flag in --help-all.`
    : `${path} --help-all has every flag, with its EARMARK_* variable.`;
}

/** Indented lines stay as they are. */
function wrapped(text: string, help: Help): string {
  return text
    .split("\n")
    .map((line) =>
      line.startsWith(" ") ? line : help.boxWrap(line, help.helpWidth ?? LEAST_WIDTH),
    )
    .join("\n");
}

const paragraphs = (...texts: string[]): string => texts.filter(Boolean).join("\n\n");
