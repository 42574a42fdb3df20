import { Argument, type Command } from "commander";
import { placesUnder } from "../completion/grammar.js";
import { SCRIPTS } from "../completion/scripts.js";
import { guides } from "../help.js";
import { print } from "../terminal.js";

/** It opens no store, and so takes no notice of the flags and variables that name one. */
export function addCompletion(program: Command): void {
  const command = program
    .command("completion")
    .summary("print the script that completes commands and flags in a shell")
    .description(
      "Print the script that completes commands, flags and their values in bash, zsh or fish. Put one of the examples in your shell's start-up file; in zsh, after compinit.",
    )
    .addArgument(new Argument("<shell>").choices(Object.keys(SCRIPTS)))
    .action((shell: keyof typeof SCRIPTS) => print([SCRIPTS[shell](placesUnder(program))]));
  guides.set(command, {
    usual: "",
    examples: [
      'eval "$(earmark completion bash)"',
      'eval "$(earmark completion zsh)"',
      "earmark completion fish | source",
    ],
  });
}
