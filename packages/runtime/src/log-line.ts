import { isatty } from "node:tty";

/** Users' text stays text: control and direction characters are shown, not obeyed. */
export function printable(text: string): string {
  return text.replace(
    /[\p{Cc}\u2028-\u202e\u2066-\u2069]/gu,
    (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

/** By pino's number for it: a level's name, and its colour. */
const LEVELS: Readonly<Record<number, readonly [string, number]>> = {
  20: ["debug", 2],
  30: ["info", 0],
  40: ["warn", 33],
  50: ["error", 31],
};
const DIM = 2;

/** One of pino's lines as the local time, the level, the message and then its fields. */
export function lineForPeople(json: string): string {
  try {
    return inWords(JSON.parse(json));
  } catch {
    // The mask of a secret may have fallen on a number, and the line must not be lost for that.
    return `${printable(json.trimEnd())}\n`;
  }
}

function inWords(line: { level: number; time: number; [field: string]: unknown }): string {
  const { level, time, msg, pid: _pid, hostname: _hostname, ...fields } = line;
  const [name, colour] = LEVELS[level] ?? [String(level), 0];
  const hasColour = isatty(2) && !process.env.NO_COLOR && process.env.TERM !== "dumb";
  const paint = (code: number, text: string): string =>
    hasColour && code && text ? `\x1b[${code}m${text}\x1b[0m` : text;
  const pairs = Object.entries(fields).map(([key, value]) => {
    const isWord = typeof value === "string" && /^[^\s"]+$/.test(value);
    return `${key}=${isWord ? value : JSON.stringify(value)}`;
  });
  const parts = [
    paint(DIM, new Date(time).toTimeString().slice(0, 8)),
    paint(colour, name.padEnd(5)),
    printable(String(msg ?? "")),
    paint(DIM, printable(pairs.join(" "))),
  ];
  return `${parts.join("  ").trimEnd()}\n`;
}
