import fc from "fast-check";
import kafkajs from "kafkajs";
import { expect, test } from "vitest";
import { partitionFor } from "../src/index.js";

test("a key goes where kafkajs's Java-compatible partitioner sends it", () => {
  const reference = kafkajs.Partitioners.DefaultPartitioner();
  const keys = fc.string({ unit: "grapheme", minLength: 1, maxLength: 40 });
  fc.assert(
    fc.property(keys, fc.integer({ min: 1, max: 64 }), (key, count) => {
      const partitionMetadata = Array.from({ length: count }, (_, partitionId) => ({
        partitionId,
        leader: 0,
      }));
      expect(partitionFor(key, count)).toBe(
        reference({ topic: "t", partitionMetadata, message: { key } }),
      );
    }),
    { seed: 1, numRuns: 2000 },
  );
});
