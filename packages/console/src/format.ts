/** Every digit, in threes. Works on the text, so nothing passes through a double. */
export function groupsOf(amount: string | bigint | number): string[] {
  const [, sign = "", digits] = /^(-?)(\d+)$/.exec(String(amount)) ?? [];
  if (digits === undefined) return [String(amount)];
  const groups = digits.split(/(?=(?:\d{3})+$)/);
  return groups.map((group, index) => (index === 0 && sign ? `−${group}` : group));
}

export function grouped(amount: string | bigint | number): string {
  const [whole = "", ...fraction] = String(amount).split(".");
  return [groupsOf(whole).join(","), ...fraction].join(".");
}

export const counted = (count: number, one: string, many = `${one}s`): string =>
  `${grouped(count)} ${count === 1 ? one : many}`;

const pad = (value: number, width = 2): string => String(value).padStart(width, "0");

/** In the reader's zone, with the date unless it is today. */
export function clockTime(time: string, now = new Date()): string {
  const at = new Date(time);
  const clock = `${pad(at.getHours())}:${pad(at.getMinutes())}:${pad(at.getSeconds())}`;
  if (at.toDateString() === now.toDateString()) return clock;
  return `${at.getFullYear()}-${pad(at.getMonth() + 1)}-${pad(at.getDate())} ${clock}`;
}

/** As an input of a local time takes it. Empty for what is no time. */
export function localTime(time: string): string {
  const at = new Date(time);
  return Number.isNaN(at.getTime()) ? "" : clockTime(time, new Date(Number.NaN)).replace(" ", "T");
}

export function duration(ms: number): string {
  if (ms < 1000) return `${Math.max(0, Math.round(ms))} ms`;
  if (ms < 10_000) return `${(ms / 1000).toFixed(1)} s`;
  if (ms < 120_000) return `${Math.round(ms / 1000)} s`;
  if (ms < 7_200_000) return `${Math.round(ms / 60_000)} min`;
  if (ms < 172_800_000) return `${Math.round(ms / 3_600_000)} h`;
  return `${Math.round(ms / 86_400_000)} days`;
}

/** `below_reserved` and `feeRate` as "Below reserved" and "Fee rate". For our codes, not users' text. */
export function inWords(code: string): string {
  const words = code.replaceAll("_", " ").replace(/([a-z])([A-Z])/g, "$1 $2");
  return sentence(words.toLowerCase());
}

export const sentence = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);
