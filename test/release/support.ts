import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { skips } from "@earmark/infra";
import { earmark, earmarkJson, ROOT, start } from "../support/cli.js";
import { builtRelease, releaseMissing } from "./build.js";

/** The command and the library of the package in `root`, so that a test can treat two alike. */
function productIn(root) {
  const program = join(root, "dist", "earmark.js");
  const its = (run) => (args, options?) => run(args, { ...options, program });
  return {
    root,
    start: its(start),
    earmark: its(earmark),
    earmarkJson: its(earmarkJson),
    library: () => import(pathToFileURL(join(root, "dist", "library.js")).href),
    /** Every service, with the gateway on a free port, once it decides and publishes. */
    async serve(args, options?) {
      const server = its(start)(["serve", "--port", 0, ...args], options);
      const [{ url }] = await Promise.all(
        ["listening", "deciding", "publishing"].map(server.logged),
      );
      return Object.assign(server, { url });
    },
  };
}

/** For `describe.skipIf`. */
export const noRelease = skips("the release suite", releaseMissing());

export const today = productIn(ROOT);
export const released = noRelease ? undefined : productIn(await builtRelease());

/** Damages an embedded journal near its start, so that only a snapshot can bring its state back. */
export async function spoilFirstStep(data, service) {
  const standIn = join(released.root, "node_modules", "better-sqlite3", "index.js");
  const { default: Database } = await import(pathToFileURL(standIn).href);
  const log = new Database(join(data, "log.db"), { timeout: 1000 });
  const spoil = "UPDATE entries SET entry = x'00' WHERE stream GLOB ? AND revision = 0";
  const { changes } = log.prepare(spoil).run(`*-${service}-[0-9]`);
  log.close();
  if (changes === 0) throw new Error(`the log has no journal of the ${service}`);
}
