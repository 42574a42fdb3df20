import { kafkaMissing, skips, startKafka } from "@earmark/infra";
import { silentLogger } from "@earmark/runtime";
import { afterAll, beforeAll, describe } from "vitest";
import { openKafkaTopics } from "../src/index.js";
import { closedAfterEach, topicsContract } from "./contract.js";

describe.skipIf(skips("The Kafka adapter's suite", kafkaMissing()))("Kafka", () => {
  let kafka;
  beforeAll(async () => {
    kafka = await startKafka();
  });
  afterAll(() => kafka?.stop());
  const open = closedAfterEach((options) =>
    openKafkaTopics({ brokers: kafka.address.split(","), logger: silentLogger, ...options }),
  );

  describe("the contract", () => topicsContract(open));
});
