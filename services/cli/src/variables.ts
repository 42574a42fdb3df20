import { suggest } from "@earmark/protocol";
import { misconfigured } from "@earmark/runtime";
import type { Command, Option } from "commander";

function optionsUnder(command: Command): Option[] {
  return [...command.options, ...command.commands.flatMap(optionsUnder)];
}

/**
 * Readies the environment for commander, which takes any value of a switch's variable for "on".
 * Returns a warning for each variable that no flag has: a mistyped one would leave a guard off.
 */
export function checkVariables(program: Command, variables: NodeJS.ProcessEnv): string[] {
  const options = new Map(optionsUnder(program).map((option) => [option.envVar, option]));
  const known = [...options.keys()].filter((name) => name !== undefined);
  const warnings: string[] = [];
  for (const [name, value = ""] of Object.entries(variables)) {
    if (!name.startsWith("EARMARK_") || name.startsWith("EARMARK_TEST_")) continue;
    const option = options.get(name);
    if (!option)
      warnings.push(`${name} is not a setting; ${suggest(name, known).split(" Known:")[0]}`);
    else if (value === "" || (option.isBoolean() && /^(0|false|no|off)$/i.test(value)))
      delete variables[name];
    else if (option.isBoolean() && !/^(1|true|yes|on)$/i.test(value))
      misconfigured(`${name} must be true or false`);
  }
  return warnings;
}
