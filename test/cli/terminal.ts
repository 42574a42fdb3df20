import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { skips } from "@earmark/infra";
import { EARMARK, eventually } from "../support/cli.js";

/** util-linux's `script` gives a command a real pseudo-terminal. */
const hasScript = /util-linux/.test(spawnSync("script", ["--version"]).stdout ?? "");
export const noTerminal = skips(
  "what needs a terminal",
  hasScript ? undefined : { component: "util-linux's script", reason: "install it" },
);

export const quoted = (word) => `'${String(word).replaceAll("'", "'\\''")}'`;

/** Runs a shell's command line on a terminal. `raw` is all that was sent to it so far. */
export function shellOnTerminal(line, env = {}) {
  const inherited = Object.entries(process.env).filter(([name]) => !/^EARMARK_|_COLOR$/.test(name));
  const child = spawn("script", ["-qefc", `stty cols 120 rows 50; ${line}`, "/dev/null"], {
    env: { ...Object.fromEntries(inherited), SHELL: "/bin/sh", TERM: "xterm", ...env },
  });
  const terminal = {
    raw: "",
    type: (keys) => child.stdin.write(keys),
    /** The lines that stay on the screen, without their colours. */
    get lines() {
      // biome-ignore lint/suspicious/noControlCharactersInRegex: they are what a terminal is sent
      const text = terminal.raw.replace(/[^\n]*\r\x1b\[K/g, "").replace(/\x1b\[\d+m/g, "");
      return text.split("\r\n").filter(Boolean);
    },
    shows: (pattern) => eventually(`${pattern} on the terminal`, () => pattern.exec(terminal.raw)),
    exited: once(child, "close").then(([status]) => status),
    end: () => child.kill("SIGKILL"),
  };
  child.stdout.setEncoding("utf8").on("data", (text) => {
    terminal.raw += text;
  });
  return terminal;
}

export const onTerminal = (args, env) =>
  shellOnTerminal(`exec ${[process.execPath, EARMARK, ...args].map(quoted).join(" ")}`, env);
