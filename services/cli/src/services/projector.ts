import { runProjector } from "@earmark/projector";
import { flag } from "../flags.js";
import { awaitStores, type Service } from "./service.js";

export const projector: Service = {
  name: "projector",
  summary: "publish the log's decisions, activity and rejections",
  examples: ['earmark projector --kafka localhost:9092 --log "$DB"'],
  usual: "--topic-prefix --format",
  details: "Under a new --topic-prefix, it rebuilds the output topics from the start of the log.",
  flags: () => [
    flag("--keep-topics", "store embedded topics whole, for an earlier release or a second log"),
  ],
  async run(context, signal) {
    const stores = await awaitStores(context, "projector", signal);
    const { environment, flags } = context;
    if (stores) await runProjector(environment, stores.layout, stores.journals, flags, signal);
  },
};
