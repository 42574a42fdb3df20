import { join } from "node:path";
import { afterAll, describe, expect, test } from "vitest";
import { cleanUp, temporaryDirectory } from "../support/cli.js";
import { noRelease, released, today } from "./support.js";

afterAll(cleanUp);

describe.skipIf(noRelease)("what the release stored", () => {
  test("its sample verifies, and replays to the same decisions", async () => {
    const data = ["--data", temporaryDirectory()];
    const sample = join(released.root, "examples", "sample.jsonl");
    const decisions = await released.earmarkJson(["run", sample, ...data]);
    expect(decisions.length).toBeGreaterThan(0);
    expect(await today.earmark(["verify", "--topics", ...data])).toMatchObject({ status: 0 });
    expect(await today.earmarkJson(["replay", ...data])).toMatchObject(decisions);
  });
});
