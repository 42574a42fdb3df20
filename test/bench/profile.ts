import { readFileSync } from "node:fs";
import type { Profiler } from "node:inspector";
import { basename } from "node:path";
import { figure, printNote, printTable } from "./report.js";

const LISTED = 25;

/** The functions with the most time of their own. Chrome's developer tools open the whole file. */
export function printProfile(file: string): void {
  const profile: Profiler.Profile = JSON.parse(readFileSync(file, "utf8"));
  const names = new Map(
    profile.nodes.map(({ id, callFrame: { functionName, url, lineNumber } }) => {
      const place = url ? ` ${basename(url)}:${lineNumber + 1}` : "";
      return [id, `${functionName || "(anonymous)"}${place}`];
    }),
  );
  const spentMs = new Map<string, number>();
  let busyMs = 0;
  for (const [index, id] of (profile.samples ?? []).entries()) {
    const name = names.get(id) ?? "";
    const ms = (profile.timeDeltas?.[index] ?? 0) / 1000;
    if (name === "(idle)") continue;
    spentMs.set(name, (spentMs.get(name) ?? 0) + ms);
    busyMs += ms;
  }
  const hottest = [...spentMs].sort((a, b) => b[1] - a[1]).slice(0, LISTED);
  printNote(`${file}: busy for ${figure(busyMs)} ms.`);
  printTable(
    ["%", "ms", "Function"],
    hottest.map(([name, ms]) => [((100 * ms) / busyMs).toFixed(1), ms.toFixed(0), name]),
  );
}
