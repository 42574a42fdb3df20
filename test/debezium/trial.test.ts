import { debeziumMissing, postgresMissing, skips } from "@earmark/infra";
import { afterAll, expect, test } from "vitest";
import { cleanUp } from "../support/cli.js";
import { debeziumTrial } from "./trial.js";

const cannot = skips("the trial with Debezium", debeziumMissing(), postgresMissing({ own: true }));

afterAll(cleanUp);

test.skipIf(cannot)(
  "a real Debezium and its followers are killed, and the books agree with no alarm",
  { timeout: 600_000 },
  async () => {
    const { approved, refused, faultsFound } = await debeziumTrial({ faults: 2, seed: 1 });
    expect(faultsFound).toEqual({ differences: 0, alarms: "" });
    expect(Math.min(approved, refused)).toBeGreaterThan(0);
  },
);
