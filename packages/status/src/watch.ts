import { type Environment, within } from "@earmark/runtime";
import { Gauge } from "prom-client";
import { type Findings, Judge, type JudgeOptions } from "./status.js";
import { PROBLEM_CODES } from "./views.js";

/** However many ask, the stores are examined no more often than this. */
const FRESH_MS = 1000;
/** A scrape that would take longer gets the judgement before. */
const SCRAPE_MS = 2000;

/** A gateway's judgement. It examines nothing until it is asked, or scraped. */
export function watchStatus(
  { clock, metrics }: Environment,
  options: Omit<JudgeOptions, "clock" | "isServing">,
): () => Promise<Findings> {
  const judge = new Judge({ ...options, clock, isServing: true });
  let latest: { findings: Findings; at: number } | undefined;
  let examining: Promise<Findings> | undefined;
  const examine = async (): Promise<Findings> => {
    if (latest && clock.monotonic() - latest.at < FRESH_MS) return latest.findings;
    examining ??= judge
      .examine()
      .then((findings) => {
        latest = { findings, at: clock.monotonic() };
        return findings;
      })
      .finally(() => {
        examining = undefined;
      });
    return examining;
  };

  const gauge: Gauge = new Gauge({
    name: "earmark_status_problems",
    help: "The problems that /v1/status finds.",
    labelNames: ["code"],
    registers: [metrics],
    async collect() {
      await within(SCRAPE_MS, examine()).catch(() => {});
      if (!latest) return;
      for (const code of PROBLEM_CODES) gauge.set({ code }, 0);
      for (const { code } of latest.findings.problems) gauge.inc({ code });
    },
  });
  return examine;
}
