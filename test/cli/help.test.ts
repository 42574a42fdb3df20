import { describe, expect, test } from "vitest";
import { flag } from "../../services/cli/src/flags.js";
import { flagsOf, guides, pathOf } from "../../services/cli/src/help.js";
import { createProgram } from "../../services/cli/src/program.js";

const under = (command) => [command, ...command.commands.flatMap(under)];
const PATHS = under(createProgram([])).map(pathOf);

/** What the command line prints. `alter` may first add to the program. */
function helpOf(line, alter = () => {}) {
  const args = line.split(" ").slice(1);
  const program = createProgram(args);
  alter(program);
  let text = "";
  for (const each of under(program))
    each.configureOutput({ writeOut: (more) => (text += more), getOutHelpWidth: () => 80 });
  expect(() => program.parse(args, { from: "user" })).toThrow("(outputHelp)");
  return text;
}

const find = (program, path) => under(program).find((each) => pathOf(each) === path);
const linesOf = (text) => text.trimEnd().split("\n");
const listed = (text) => [...text.matchAll(/^ {2}(?:-\w, )?(--[\w-]+)/gm)].map(([, name]) => name);

describe.each(PATHS)("%s", (path) => {
  const program = createProgram([]);
  const command = find(program, path);

  test("--help fits 60 lines of 80 columns, with its usual flags and examples", () => {
    const text = helpOf(`${path} --help`);
    expect(linesOf(text).length).toBeLessThanOrEqual(60);
    expect(linesOf(text).filter((line) => line.length > 80)).toEqual([]);
    expect(text).toMatch(/^Examples:\n {2}.*earmark /m);
    expect(listed(text)).toEqual(
      expect.arrayContaining(guides.get(command).usual?.match(/\S+/g) ?? []),
    );
  });

  test("--help-all has every flag and variable", () => {
    const text = helpOf(`${path} --help-all`);
    const flags = flagsOf(command);
    expect(listed(text)).toEqual(expect.arrayContaining(flags.map(({ long }) => long)));
    expect(flags.filter(({ envVar = "" }) => !text.includes(envVar))).toEqual([]);
  });

  test("its examples use flags that exist", () => {
    for (const example of guides.get(command).examples) {
      const meant = PATHS.findLast((each) => `${example} `.includes(`${each} `));
      const known = flagsOf(find(program, meant)).map(({ long }) => long);
      expect(known).toEqual(expect.arrayContaining(example.match(/--[\w-]+/g) ?? []));
    }
  });
});

test("more flags and commands do not make --help longer than that", () => {
  const numbers = [...Array(70).keys()];
  const grow = (program) => {
    for (const n of numbers) {
      for (const path of ["earmark serve", "earmark explain"])
        find(program, path).addOption(flag(`--more-${n} <n>`, "something else"));
      program.command(`more${n}`).summary("something else");
    }
  };
  expect(helpOf("earmark serve --help", grow)).toBe(helpOf("earmark serve --help"));
  expect(linesOf(helpOf("earmark explain --help", grow)).length).toBe(60);
  const overview = helpOf("earmark --help", grow);
  expect(linesOf(overview).length).toBeLessThanOrEqual(60);
  expect(overview).toContain("more69");
});
