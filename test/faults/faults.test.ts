import { skips } from "@earmark/infra";
import { afterAll, describe, expect, test } from "vitest";
import { cleanUp } from "../support/cli.js";
import { CLEAN } from "./audit.js";
import { clusterTrial } from "./cluster.js";
import { diskMissing } from "./disk.js";
import { embeddedTrial } from "./embedded.js";
import { fullDiskTrial } from "./full-disk.js";
import { serversMissing, withServers } from "./servers.js";

const TIMEOUT_MS = 900_000;
const withdrawals = 5000;
const sound = { withdrawals, findings: CLEAN, isVerified: true };

afterAll(cleanUp);

describe("nothing is lost, repeated or overdrawn", () => {
  test.skipIf(skips("the fault test on Kafka and PostgreSQL", serversMissing()))(
    "when schedulers, projectors, the broker and the database are killed or paused",
    async () => {
      const options = { seed: 1, withdrawals, faults: 5 };
      expect(await withServers((servers) => clusterTrial(servers, options))).toMatchObject(sound);
    },
    TIMEOUT_MS,
  );

  test(
    "when the embedded pipeline is killed",
    async () => {
      expect(await embeddedTrial({ seed: 1, withdrawals, faults: 6 })).toMatchObject(sound);
    },
    TIMEOUT_MS,
  );

  test.skipIf(skips("the full-disk test", diskMissing())).each(["tmpfs", "file-size limit"])(
    "when the disk fills (%s, if allowed)",
    async (kind) => {
      expect(await fullDiskTrial({ seed: 1, withdrawals, faults: 2 }, kind)).toMatchObject(sound);
    },
    TIMEOUT_MS,
  );
});
