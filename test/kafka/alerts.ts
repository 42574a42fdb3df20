import { execFile } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { findProgram } from "@earmark/infra";
import { stringify } from "yaml";
import { ROOT, temporaryDirectory } from "../support/cli.js";

export function promtoolMissing() {
  if (findProgram("promtool")) return undefined;
  return { component: "promtool", reason: "install the prometheus package." };
}

/** The alerts that Prometheus, with our rules, fires at its first look at a service's metrics. */
export async function alertsOn(service) {
  const samples = [...(await service.metrics()).matchAll(/^(earmark_.*) (\S+)$/gm)];
  return alertsAfter(
    "0s",
    samples.map(([, series, values]) => ({ series, values })),
  );
}

/** The same after some time, for series in promtool's notation, with a value every 10 s. */
export function alertsAfter(eval_time, input_series) {
  // promtool only compares. Told to expect no alert, it lists those that there are.
  const expectation = { expr: 'ALERTS{alertstate="firing"}', eval_time, exp_samples: [] };
  const file = join(temporaryDirectory(), "test.yml");
  const rule_files = [join(ROOT, "infra/prometheus/alerts.yml")];
  const tests = [{ interval: "10s", input_series, promql_expr_test: [expectation] }];
  writeFileSync(file, stringify({ rule_files, tests }));
  return new Promise((resolve, reject) => {
    execFile("promtool", ["test", "rules", file], (error, stdout, stderr) => {
      const names = [...(stdout + stderr).matchAll(/alertname="(\w+)"/g)].map(([, name]) => name);
      if (error && names.length === 0) reject(error);
      else resolve(names);
    });
  });
}
