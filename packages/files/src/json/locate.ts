import type { InvalidEvent } from "@earmark/protocol";

const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"|[{}[\],:]|[^\s"{}[\],:]+/g;
const LITERAL = /^(?:true|false|null|-?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?)$/;

/** Where in the text of one event its fault lies, as near as can be told. */
export function offsetOf(text: string, { code, field, problem }: InvalidEvent): number {
  if (code !== "malformed") return field === null ? 0 : offsetOfField(text, field);
  const position = /at position (\d+)/.exec(problem)?.[1];
  return position ? Number(position) : offsetOfStrayToken(text);
}

/** V8 gives no position for a token that cannot begin a value. */
function offsetOfStrayToken(text: string): number {
  let previous = "";
  for (const { 0: token, index } of text.matchAll(TOKEN)) {
    if (!/^["{}[\],:]/.test(token) && !LITERAL.test(token)) return index;
    if (/^[,:]$/.test(previous) && /^[,\]}]$/.test(token)) return index;
    previous = token;
  }
  return 0;
}

/** Of the field itself or, if it is missing, of the nearest value that should hold it. */
function offsetOfField(text: string, field: string): number {
  const wanted = field.split(/[.[\]]+/).filter(Boolean);
  const path: (string | number)[] = [];
  let best = { depth: 0, index: 0 };
  let previous = "";
  for (const { 0: token, index } of text.matchAll(TOKEN)) {
    const last = path.length - 1;
    const step = path[last];
    if (previous === "{" || previous === "[" || previous === ",") {
      if (typeof step === "string") path[last] = token.slice(1, -1);
      else if (step !== undefined) path[last] = step + 1;
      if (path.length > best.depth && path.every((each, depth) => `${each}` === wanted[depth]))
        best = { depth: path.length, index };
      if (best.depth === wanted.length) break;
    }
    if (token === "{") path.push("");
    else if (token === "[") path.push(-1);
    else if (token === "}" || token === "]") path.pop();
    previous = token;
  }
  return best.index;
}
