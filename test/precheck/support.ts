import { connect } from "@earmark/library";
import { start } from "../support/cli.js";

/** So that a busy machine is not taken for a stopped scheduler. */
export const PATIENT = ["--precheck-max-lag-ms", 120_000];

/** Starts `earmark COMMAND` with a gateway on a free port. */
export async function startGateway(args, options) {
  const running = start([...args, "--port", 0, "--metrics-port", 0], options);
  const { url } = await running.logged("listening");
  const { port } = await running.logged("serving metrics");
  return {
    running,
    url,
    connect: (more) => connect({ url, ...more }),
    /** The sum of a precheck counter over the series whose labels contain `label`. */
    async metric(name, label = "") {
      const text = await (await fetch(`http://127.0.0.1:${port}/metrics`)).text();
      return text
        .split("\n")
        .filter((line) => line.startsWith(`earmark_precheck_${name}_total`) && line.includes(label))
        .reduce((sum, line) => sum + Number(line.split(" ").at(-1)), 0);
    },
  };
}

let deposits = 0;

export function deposit(client, account, delta, ledger) {
  return client.settle({
    ledger,
    id: `deposit-${++deposits}`,
    changes: [{ account, delta }],
    covers: {},
  });
}

/** Sends a call again while it fails in a way that the manual says is safe to retry. */
export async function retrying(call) {
  for (let attempt = 1; ; attempt++) {
    try {
      return await call();
    } catch (error) {
      if (attempt === 30 || !/^(unavailable|outcome_unknown)$/.test(error.code)) throw error;
    }
  }
}
