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
