import { InvalidEvent, shorten } from "../invalid-event.js";

const DEEPEST = 32;
const [QUOTE, POINT, COLON, BACKSLASH, LETTER_E] = [0x22, 0x2e, 0x3a, 0x5c, 0x65];
const NUMBER = /-?(\d+)(?:\.(\d+))?(?:[eE]([+-]?\d+))?/y;

/**
 * `JSON.parse`, less its two silent losses: a repeated key, of which the last would win, and a
 * fraction so fine that it would be rounded to a whole number.
 */
export function parseJson(text: string): unknown {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    const problem = `not valid JSON: ${(error as Error).message.toWellFormed()}`;
    throw new InvalidEvent("malformed", null, problem);
  }
  // Each name has one colon, so a repeated one leaves a colon over.
  if (colonsIn(text) !== namesIn(value, 1)) checkTokens(text);
  return value;
}

/** Those outside strings, in valid JSON. NaN if a number may have a fraction. */
function colonsIn(text: string): number {
  let colons = 0;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === QUOTE) {
      for (let inner = text.charCodeAt(++at); inner !== QUOTE; inner = text.charCodeAt(++at))
        if (inner === BACKSLASH) at++;
    } else if (code === COLON) colons++;
    else if (code === POINT || ((code | 32) === LETTER_E && text.charCodeAt(at - 1) < COLON))
      return Number.NaN;
  }
  return colons;
}

/** NaN if it is nested too deep. */
function namesIn(value: unknown, depth: number): number {
  if (typeof value !== "object" || value === null) return 0;
  if (depth > DEEPEST) return Number.NaN;
  let names = 0;
  if (Array.isArray(value)) for (const item of value) names += namesIn(item, depth + 1);
  else for (const name in value) names += 1 + namesIn(value[name as keyof object], depth + 1);
  return names;
}

/** The text is valid JSON, so this needs to know very little of its grammar. */
function checkTokens(text: string): void {
  const open: (Set<string> | null)[] = [];
  let key = "";
  let stringStart = 0;
  let stringEnd = 0;
  for (let at = 0; at < text.length; at++) {
    const char = text.charAt(at);
    if (char === '"') {
      stringStart = at++;
      while (text[at] !== '"') at += text[at] === "\\" ? 2 : 1;
      stringEnd = at;
    } else if (char === ":") {
      key = text.slice(stringStart + 1, stringEnd);
      if (key.includes("\\")) key = JSON.parse(`"${key}"`);
      const keys = open.at(-1);
      if (keys?.has(key)) throw new InvalidEvent("invalid_field", shorten(key), "is given twice");
      keys?.add(key);
    } else if (char === "{" || char === "[") {
      if (open.push(char === "{" ? new Set() : null) > DEEPEST) {
        throw new InvalidEvent("malformed", null, `JSON nested more than ${DEEPEST} deep`);
      }
    } else if (char === "}" || char === "]") {
      open.pop();
    } else if (char >= "0" && char <= "9") {
      NUMBER.lastIndex = at;
      const [token = "", whole = "", fraction = "", exponent = "0"] = NUMBER.exec(text) ?? [];
      at += token.length - 1;
      if (token === whole || !Number.isInteger(Number(token))) continue;
      if (/[1-9]/.test((whole + fraction).slice(Math.max(0, whole.length + Number(exponent))))) {
        throw new InvalidEvent(
          "invalid_field",
          shorten(key),
          `${shorten(token)} is not a whole number`,
        );
      }
    }
  }
}
