import { spawn } from "node:child_process";
import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { eventually, ROOT } from "./cli.js";

const END = "\u0004";

/** Each block of commands, with the output that is shown below it. */
export function stepsOf(page) {
  return Array.from(
    page.matchAll(/^```sh\n([^`]*)```\n(?:```\n([^`]*)```\n)?/gm),
    ([, commands, shown = ""]) => ({ commands, shown }),
  );
}

/** One shell, in a directory that looks like a clone. Gives the way to type into it. */
export function shellIn(cwd) {
  for (const name of ["dist", "examples"]) symlinkSync(join(ROOT, name), join(cwd, name));
  const shell = spawn("bash", { cwd, env: { PATH: process.env.PATH }, detached: true });
  onTestFinished(() => void process.kill(-shell.pid, "SIGKILL"));
  let output = "";
  shell.stdout.setEncoding("utf8").on("data", (text) => {
    output += text;
  });
  // A stand-in for npm, since the suite has built already, and other tests are running from that build.
  shell.stdin.write("exec 2>&1; shopt -s expand_aliases; npm() { :; }\n");
  return async (commands) => {
    output = "";
    shell.stdin.write(`${commands}printf '${END}'\n`);
    await eventually(commands, () => output.endsWith(END));
    return output.slice(0, -1);
  };
}
