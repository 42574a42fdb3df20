import type { Journals } from "@earmark/journal";
import type { Logger } from "@earmark/runtime";
import type { Place } from "./model/port.js";
import { projectNext } from "./model/project.js";
import { checkStores, openStores, type PrecheckStores } from "./stores.js";

/**
 * Empties the read model and projects the log into it again, a partition at a time. Pending charges
 * go on counting. Gateways may run meanwhile: they help, and do not answer from a shard that is behind.
 */
export async function* rebuildReadModel(
  journals: Journals,
  { dataDir, postgres }: PrecheckStores,
  logger: Logger,
): AsyncGenerator<{ partition: number; position: number }> {
  const stores = { dataDir, postgres };
  checkStores(stores);
  const { partitions } = await journals.existingManifest();
  const { model } = await openStores(stores, [], 0, logger);
  try {
    for (let partition = 0; partition < partitions; partition++) {
      const journal = journals.journal("scheduler", partition);
      const shard = await model.shard(journals.name, partition);
      const end = await journal.length();
      await shard.reset();
      let place: Place | null = null;
      while ((place?.revision ?? 0) < end) {
        const advance = await projectNext(journal, shard, place, end);
        if (!advance) break;
        place = advance.place;
      }
      yield { partition, position: place?.revision ?? 0 };
    }
  } finally {
    await model.close();
  }
}
