import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { findProgram, skips } from "@earmark/infra";
import { afterAll, expect, onTestFinished, test } from "vitest";
import { cleanUp, earmark, temporaryDirectory } from "../support/cli.js";
import { noTerminal, quoted, shellOnTerminal } from "./terminal.js";

afterAll(cleanUp);

/** How each starts, and gets an `earmark` that only tells what it was given. */
const SHELLS = {
  bash: ["bash --norc", 'earmark() { echo "<$*>"; }'],
  zsh: ["zsh -f", 'autoload compinit; compinit -Du; earmark() { echo "<$*>"; }'],
  fish: ["fish -N", 'function earmark; echo "<$argv>"; end'],
};

const CASES = [
  ["recon\t", "reconcile"],
  ["follow deb\t--conn\t", "follow debezium --connector"],
  ["serve --fail-c\t--log-f\tte\t", "serve --fail-closed --log-format text"],
  ["serve --scheduler=na\t", "serve --scheduler=naive"],
  ["--data run expl\t", "--data run explain"],
  ["run --json even\t", "run --json events.jsonl"],
  ["gateway --tokens-file even\t", "gateway --tokens-file events.jsonl"],
  ["completion fi\t", "completion fish"],
  // An account is no file, and another command's flag is not offered.
  ["balance even\t", "balance even"],
  ["verify --fail-c\t", "verify --fail-c"],
];

for (const [shell, [command, setUp]] of Object.entries(SHELLS)) {
  const missing = findProgram(shell) ? undefined : { component: shell, reason: "install it" };
  test.skipIf(noTerminal || skips(`completion in ${shell}`, missing))(
    `Tab completes in ${shell}`,
    async () => {
      const home = temporaryDirectory();
      writeFileSync(join(home, "events.jsonl"), "");
      // Or fish would start to read every manual page.
      mkdirSync(join(home, ".local/share/fish/generated_completions"), { recursive: true });
      writeFileSync(join(home, "script"), (await earmark(["completion", shell])).stdout);
      const terminal = shellOnTerminal(`cd ${quoted(home)}; exec ${command}`, { HOME: home });
      onTestFinished(terminal.end);
      terminal.type(`${setUp}; source ./script; earmark ready\n`);
      await terminal.shows(/<ready>/);
      for (const [keys, line] of CASES) {
        terminal.raw = "";
        terminal.type(`earmark ${keys}\n`);
        expect((await terminal.shows(/<([a-z-][^<>\n]*)>\r\n/))[1]).toBe(line);
      }
    },
  );
}
