import { runProjector } from "@earmark/projector";
import { awaitStores, type Service } from "./service.js";

export const projector: Service<object> = {
  name: "projector",
  summary: "publish the log's decisions, activity and rejections",
  details: "Under a new --topic-prefix, it rebuilds the output topics from the start of the log.",
  flags: () => [],
  async run(context, signal) {
    const stores = await awaitStores(context, "projector", signal);
    if (stores)
      await runProjector(
        context.environment,
        stores.layout,
        stores.journals,
        context.flags,
        signal,
      );
  },
};
